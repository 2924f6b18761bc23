//! Each module of the core uses only those before it in docs/architecture.md.

use std::path::Path;

fn sources(path: &Path) -> String {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => std::fs::read_to_string(path.with_extension("rs")).unwrap(),
    }
}

#[test]
fn no_module_uses_a_later_one() {
    let table = include_str!("../../docs/architecture.md")
        .split("| layer | modules |")
        .nth(1)
        .unwrap()
        .split("\n#")
        .next()
        .unwrap();
    let modules: Vec<&str> = table.split('`').skip(1).step_by(2).collect();
    assert_eq!(modules.len(), 20);
    for (place, module) in modules.iter().enumerate() {
        let text = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("relia-core/src").join(module));
        for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
            let later = modules[place + 1..].iter().find(|later| line.contains(&format!("crate::{later}::")));
            assert!(later.is_none(), "{module} uses {later:?}: {line}");
        }
    }
}
