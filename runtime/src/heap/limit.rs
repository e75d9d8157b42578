//! Finds out how much memory the process may use.

use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The least of the machine's memory, the process's resource limits and its control groups' limits.
pub fn available_memory() -> usize {
    resident_limit().min(address_space_limit().unwrap_or(usize::MAX))
}

/// How much memory the process may touch: the least of the machine's memory and its control groups' limits.
pub fn resident_limit() -> usize {
    // SAFETY: `sysconf` only reads.
    let (pages, page_size) = unsafe { (libc::sysconf(libc::_SC_PHYS_PAGES), libc::sysconf(libc::_SC_PAGESIZE)) };
    let physical = usize::try_from(pages.saturating_mul(page_size)).ok();
    let memberships = read_kernel_file(Path::new("/proc/self/cgroup")).unwrap_or_default();
    [physical, control_group_limit(&memberships, Path::new("/sys/fs/cgroup"))]
        .into_iter()
        .flatten()
        .min()
        .unwrap_or(usize::MAX)
}

pub fn address_space_limit() -> Option<usize> {
    let limit_of = |resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: `limit` is valid for writing.
        let is_known = unsafe { libc::getrlimit(resource, &mut limit) } == 0;
        (is_known && limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as usize)
    };
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().filter_map(limit_of).min()
}

fn control_group_limit(memberships: &str, mount: &Path) -> Option<usize> {
    let limits = memberships.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (root, file) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            "memory" => (mount.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let read = |group| read_kernel_file(&root.join(group).join(file))?.trim().parse().ok();
        Path::new(group).ancestors().filter_map(read).min()
    });
    limits.min()
}

/// Such a file states no size, so [`std::fs::read_to_string`] would ask for one in vain and then read it in small steps.
fn read_kernel_file(path: &Path) -> Option<String> {
    let mut text = String::with_capacity(1024);
    File::open(path).ok()?.take(u64::MAX).read_to_string(&mut text).ok()?;
    Some(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_of_a_group_and_those_around_it_counts() {
        let mount = std::env::temp_dir().join(format!("vidi-control-groups-{}", std::process::id()));
        for (file, limit) in [
            ("outer/memory.max", "2000\n"),
            ("outer/inner/memory.max", "max\n"),
            ("memory/old/memory.limit_in_bytes", "1000\n"),
        ] {
            std::fs::create_dir_all(mount.join(file).parent().unwrap()).unwrap();
            std::fs::write(mount.join(file), limit).unwrap();
        }
        let limits = ["0::/outer/inner", "4:memory:/old\n0::/", "0::/"].map(|it| control_group_limit(it, &mount));
        std::fs::remove_dir_all(mount).unwrap();
        assert_eq!(limits, [Some(2000), Some(1000), None]);
    }
}
