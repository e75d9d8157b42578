//! Keeps the pages for contributors true: the listings in the tour, and the files and functions that the pages name.

use std::fs;
use std::path::{Path, PathBuf};

use crate::command_line::vidi;

const TOUR: &str = "docs/tour.md";
const PAGES: [&str; 3] = [TOUR, "docs/architecture.md", "CONTRIBUTING.md"];

/// The start of a listing. The arguments follow on the same line, and the output on the lines below.
const PROMPT: &str = "```console\n$ vidi ";

/// Replaces each hexadecimal number of more than 32 bits, which in the tour's assembly can only be an address.
fn without_addresses(listing: &str) -> String {
    let mut parts = listing.split("0x");
    let mut masked = parts.next().unwrap().to_owned();
    for part in parts {
        let rest = part.trim_start_matches(|c: char| c.is_ascii_hexdigit());
        masked += &if part.len() - rest.len() > 8 { format!("ADDRESS{rest}") } else { format!("0x{part}") };
    }
    masked
}

/// The page with the present output of each command in place of its listing.
///
/// The tour's routine needs only the integer instructions that every x86-64 processor has, so its assembly does not
/// depend on the processor's features. On other processors the assembly is left as it is.
fn with_current_listings(page: &str) -> String {
    let mut parts = page.split(PROMPT);
    let mut current = parts.next().unwrap().to_owned();
    for part in parts {
        let (command, rest) = part.split_once('\n').unwrap();
        let (listing, text) = rest.split_once("```").unwrap();
        let done = vidi(&command.split(' ').collect::<Vec<_>>(), "");
        assert!(done.code == Some(0) && !done.output.is_empty(), "vidi {command}: {}", done.errors);
        let is_portable = !command.starts_with("dump asm");
        let output = if is_portable || cfg!(target_arch = "x86_64") { &done.output } else { listing };
        current += &format!("{PROMPT}{command}\n{}\n```{text}", without_addresses(output.trim_end()));
    }
    current
}

#[test]
fn the_listings_are_what_the_compiler_prints() {
    let page = fs::read_to_string(TOUR).unwrap();
    assert!(page.contains(PROMPT), "the tour has no listings");
    let current = with_current_listings(&page);
    if std::env::var_os("VIDI_UPDATE_DOCS").is_some() {
        return fs::write(TOUR, current).unwrap();
    }
    let difference = (1..).zip(page.lines().zip(current.lines())).find(|(_, (shown, printed))| shown != printed);
    assert!(page == current, "{TOUR} is stale: run `VIDI_UPDATE_DOCS=1 cargo test listings`\n{difference:?}");
}

#[test]
fn the_program_shown_is_the_one_that_is_compiled() {
    let source = fs::read_to_string("examples/tour.vidi").unwrap();
    let (_comment, program) = source.split_once("\n\n").unwrap();
    assert!(fs::read_to_string(TOUR).unwrap().contains(&format!("```vidi\n{program}```")));
}

/// A page without its fenced blocks.
fn prose(page: &Path) -> String {
    fs::read_to_string(page).unwrap().split("```").step_by(2).collect()
}

/// The label and the file of each link that stays in the repository.
fn links(page: &Path) -> Vec<(String, PathBuf)> {
    let prose = prose(page);
    let link = |(middle, _): (usize, &str)| {
        let (_, label) = prose[..middle].rsplit_once('[')?;
        let target = prose[middle + 2..].split([')', '#']).next()?;
        (!target.is_empty() && !target.contains("://")).then(|| (label.to_owned(), page.with_file_name(target)))
    };
    prose.match_indices("](").filter_map(link).collect()
}

#[test]
fn each_link_of_the_tour_leads_to_the_name_that_it_shows() {
    let links = links(Path::new(TOUR));
    let named: Vec<_> = links.iter().filter(|(label, _)| label.starts_with('`')).collect();
    assert!(!named.is_empty(), "the tour links to no names");
    let is_missing = |(label, file): &&(String, PathBuf)| {
        let (name, source) = (label.trim_matches('`'), fs::read_to_string(file).unwrap_or_default());
        let declarations = [("fn ", "("), ("fn ", "<"), ("struct ", " "), ("enum ", " "), ("\n", " = ")];
        !declarations.iter().any(|(before, after)| source.contains(&format!("{before}{name}{after}")))
    };
    let missing: Vec<_> = named.into_iter().filter(is_missing).collect();
    assert!(missing.is_empty(), "{TOUR} names what these files do not declare: {missing:#?}");
}

/// Adds every file and folder below `folder`, without the contents of those that tools fill.
fn add_entries(folder: &Path, entries: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() && !["target", ".git", "corpus", "node_modules"].iter().any(|name| path.ends_with(name)) {
            add_entries(&path, entries);
        }
        entries.push(path);
    }
}

/// The paths that a piece of inline code stands for. `src/{ir,opt}` is two, and most code is none. Nor is a pattern
/// with `*` or `NAME` in it, or a path into a build or out of the repository.
fn paths_in(code: &str) -> Vec<String> {
    let is_plain = code.chars().all(|c| c.is_ascii_alphanumeric() || "/._-{,}".contains(c)) && !code.contains("NAME");
    let is_file = code
        .rsplit_once('.')
        .is_some_and(|(stem, extension)| !stem.is_empty() && ["rs", "md", "pest", "toml", "vidi"].contains(&extension));
    let is_elsewhere = ["/", "../", "target/"].iter().any(|start| code.starts_with(start));
    if !is_plain || is_elsewhere || !(is_file || code.contains('/')) {
        return Vec::new();
    }
    match code.split_once('{').and_then(|(start, rest)| Some((start, rest.split_once('}')?))) {
        Some((start, (choices, end))) => choices.split(',').map(|choice| format!("{start}{choice}{end}")).collect(),
        None => vec![code.to_owned()],
    }
}

/// A page may give only the end of a path, as in `check/mod.rs`.
#[test]
fn each_path_that_a_page_names_exists() {
    let mut entries = Vec::new();
    add_entries(Path::new("."), &mut entries);
    let mut missing = Vec::new();
    for page in PAGES.map(Path::new).into_iter().filter(|page| page.exists()) {
        let named: Vec<_> = prose(page).split('`').skip(1).step_by(2).flat_map(paths_in).collect();
        assert!(!named.is_empty(), "{} names no paths", page.display());
        let unknown = named.into_iter().filter(|path| !entries.iter().any(|entry| entry.ends_with(path)));
        let broken = links(page).into_iter().map(|(_, file)| file).filter(|file| !file.exists());
        let faults = unknown.map(PathBuf::from).chain(broken);
        missing.extend(faults.map(|path| format!("{}: {}", page.display(), path.display())));
    }
    assert!(missing.is_empty(), "these do not exist:\n{}", missing.join("\n"));
}
