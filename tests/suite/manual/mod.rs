//! The manual: that its programs are the ones here, that they print what it shows, and that its lists are complete.

use crate::Outcome;
use std::cell::RefCell;
use std::path::Path;

thread_local! {
    static PRINTED: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Stands in for the standard macro in the programs below.
macro_rules! println {
    ($($arguments:tt)*) => {{
        let line = format!($($arguments)*) + "\n";
        super::PRINTED.with_borrow_mut(|text| *text += &line);
    }};
}

/// A module for each program, whose `output` runs it.
macro_rules! programs {
    ($($name:ident: $file:literal),*) => {$(
        mod $name {
            include!($file);

            pub(super) const SOURCE: &str = include_str!($file);

            pub(super) fn output() -> Result<String, relia::Error> {
                main().map(|()| super::PRINTED.take())
            }
        }
    )*};
}
programs!(readme: "readme.rs", tutorial: "tutorial.rs");

fn read(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

/// The fenced blocks of a page whose language starts so.
fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    let all = page.split("```").skip(1).step_by(2);
    all.filter(move |block| block.starts_with(language)).map(|block| block.split_once('\n').unwrap().1)
}

/// The page has all the program's lines and no others, and all its output.
fn check(page: &str, source: &str, output: &str) {
    let lines = |text: &str| -> std::collections::BTreeSet<String> {
        text.lines().map(|line| line.trim().to_owned()).filter(|line| !line.is_empty()).collect()
    };
    assert_eq!(lines(&blocks(page, "rust").collect::<String>()), lines(source));
    assert_eq!(blocks(page, "text").collect::<Vec<_>>().join("\n").trim(), output.trim(), "\n{output}");
}

#[test]
fn the_readme_shows_the_real_output() -> Outcome {
    check(&read("README.md"), readme::SOURCE, &readme::output()?);
    Ok(())
}

#[test]
fn the_tutorial_shows_the_real_output() -> Outcome {
    let (page, output) = (read("docs/tutorial.md"), tutorial::output()?);
    let report = std::fs::read_to_string("tie.html").unwrap();
    std::fs::remove_file("tie.html").unwrap();
    check(&page, tutorial::SOURCE, &output);
    assert!(report.contains("The target is met.") && page.contains("The target is met."));

    // The reference is from tests/data/examples.py.
    let width = output.lines().rfind(|line| line.starts_with("  width ")).unwrap();
    near!(width.split_whitespace().nth(1).unwrap().parse().unwrap(), 116.224, 2e-3);
    Ok(())
}

#[test]
fn every_warning_is_explained() {
    let (source, page) = (read("relia-core/src/warning/mod.rs"), read("docs/warnings.md"));
    let body = source.split_once("pub enum Warning {").unwrap().1.split_once("\n}").unwrap().0;
    let variants = body
        .lines()
        .filter_map(|line| line.strip_prefix("    "))
        .filter(|own| own.starts_with(char::is_uppercase));
    let names: Vec<&str> = variants.map(|line| line.trim_end_matches([' ', '{', ','])).collect();
    assert!(names.len() > 50);
    names
        .iter()
        .for_each(|name| assert!(page.contains(&format!("`{name}`")), "{name} is not in docs/warnings.md"));
}

/// The citations in these sources, as each one's first author and year.
fn citations(folder: &Path, found: &mut Vec<(String, String)>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            citations(&path, found);
            continue;
        }
        for line in std::fs::read_to_string(path).unwrap().lines().map(str::trim) {
            let Some(entry) = ["/// - ", "//! - ", "\""].iter().find_map(|start| line.strip_prefix(start))
            else {
                continue;
            };
            let Some((authors, year)) = entry.split_once("). ").and_then(|own| own.0.rsplit_once(" ("))
            else {
                continue;
            };
            if year.len() == 4 && year.parse::<u32>().is_ok() {
                found.push((authors.split(',').next().unwrap().replace('’', "'"), format!("({year})")));
            }
        }
    }
}

#[test]
fn every_source_is_in_the_bibliography() {
    let (mut cited, page) = (Vec::new(), read("docs/bibliography.md"));
    citations(&Path::new(env!("CARGO_MANIFEST_DIR")).join("relia-core/src"), &mut cited);
    assert!(cited.len() > 50);
    for (author, year) in cited {
        let is_listed =
            page.lines().any(|line| line.starts_with(&format!("- {author}")) && line.contains(&year));
        assert!(is_listed, "{author} {year} is not in docs/bibliography.md");
    }
}

#[test]
fn every_example_is_a_test_and_is_in_the_readme() {
    let (manifest, readme) = (read("Cargo.toml"), read("README.md"));
    for entry in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        let Some(name) = file.strip_suffix(".rs") else { continue };
        assert!(readme.contains(&format!("examples/{file}")), "{file} is not in the README");
        // That one needs a solver, and .ci/cluster/run runs it.
        assert!(
            name == "calculix" || manifest.contains(&format!("{{ name = \"{name}\", test = true")),
            "{file} is no test"
        );
    }
}
