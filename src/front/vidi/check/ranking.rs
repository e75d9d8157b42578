//! Overload ranking: of the candidates that fit a call, which is best, and whether another is as good.

/// How well a candidate fits. The lesser rank is the better, and an earlier field outweighs all later ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    /// The *tier* grows with the distance of the scope or import that declares the candidate. A candidate of a later
    /// tier counts only if none of an earlier tier fits.
    pub tier: u32,
    /// What it costs to convert the arguments.
    pub arguments: u32,
    /// What it costs to convert the result to the type that the context wants.
    pub result: u32,
    /// How many steps up the receiver's ancestry the candidate is declared.
    pub height: u32,
}

/// The best of the candidates offered so far.
pub struct Ranking<T> {
    best: Option<(Rank, T)>,
    rival: Option<T>,
}

impl<T: Copy> Ranking<T> {
    pub fn new() -> Self {
        Self { best: None, rival: None }
    }

    /// Whether a candidate of this tier could still win. A candidate that cannot is not weighed, and so is not
    /// specialised.
    pub fn is_open_to(&self, tier: u32) -> bool {
        self.best.is_none_or(|(rank, _)| tier <= rank.tier)
    }

    /// Considers a candidate. When ranks are equal the first stays the best, and `competes` is asked whether the new
    /// candidate is a true rival of that one, or only another name for the same thing.
    pub fn offer(&mut self, rank: Rank, candidate: T, competes: impl FnOnce(T) -> bool) {
        match self.best {
            Some((held, best)) if held == rank => self.rival = self.rival.or(competes(best).then_some(candidate)),
            Some((held, _)) if held < rank => {}
            _ => (self.best, self.rival) = (Some((rank, candidate)), None),
        }
    }

    /// The best candidate, with the rival that makes the call ambiguous if there is one.
    pub fn outcome(self) -> Option<(T, Option<T>)> {
        self.best.map(|(_, best)| (best, self.rival))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outcome(ranks: &[[u32; 4]], competes: bool) -> Option<(usize, Option<usize>)> {
        let mut ranking = Ranking::new();
        for (candidate, &[tier, arguments, result, height]) in ranks.iter().enumerate() {
            ranking.offer(Rank { tier, arguments, result, height }, candidate, |_| competes);
        }
        ranking.outcome()
    }

    #[test]
    fn an_earlier_criterion_outweighs_the_later_ones() {
        assert_eq!(outcome(&[[1, 0, 0, 0], [0, 9, 9, 9]], true), Some((1, None)));
        assert_eq!(outcome(&[[0, 1, 0, 0], [0, 0, 9, 9]], true), Some((1, None)));
        assert_eq!(outcome(&[[0, 0, 0, 9], [0, 0, 1, 0]], true), Some((0, None)));
        assert_eq!(outcome(&[], true), None);
    }

    #[test]
    fn a_tie_counts_only_between_true_rivals_at_the_top() {
        assert_eq!(outcome(&[[0, 1, 0, 0]; 2], true), Some((0, Some(1))));
        assert_eq!(outcome(&[[0, 1, 0, 0]; 2], false), Some((0, None)));
        assert_eq!(outcome(&[[0, 1, 0, 0], [0, 1, 0, 0], [0; 4]], true), Some((2, None)));
    }

    #[test]
    fn a_farther_tier_is_not_weighed_once_a_nearer_one_fits() {
        let mut ranking = Ranking::new();
        assert!(ranking.is_open_to(5));
        ranking.offer(Rank { tier: 2, ..Rank::default() }, (), |()| true);
        assert!(ranking.is_open_to(2) && !ranking.is_open_to(3));
    }
}
