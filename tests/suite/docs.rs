//! What the manual shows is what the program does.

use crate::*;
use pulldown_cmark::{Event, Tag};

/// Each fenced block's language and lines.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = read(root().join(page));
    let fenced = text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
    fenced.map(|(language, body)| (language.to_owned(), body.to_owned())).collect()
}

/// Runs each `$ tbverify` line. The text after it has to be in the output, where `...` stands for any lines.
fn replay(folder: &Path, console: &str) {
    for step in console.split("$ tbverify ").skip(1) {
        let (arguments, shown) = step.split_once('\n').unwrap();
        let Run { code, out, err } = run_in(folder, &arguments.split(' ').collect::<Vec<_>>());
        let output = err + &out;
        assert_eq!(code, 0, "{output}");
        shown.split("...\n").for_each(|part| assert!(output.contains(part), "{part}\nis not in\n{output}"));
    }
}

#[test]
fn the_readme_shows_real_output() {
    let (_, console) = blocks("README.md").into_iter().find(|(language, _)| language == "console").unwrap();
    replay(folder_with(&[]).path(), &console);
}

#[test]
fn the_tutorial_can_be_followed() {
    let folder = folder_with(&[("paper.pdf", &std::fs::read(root().join("docs/tutorial/paper.pdf")).unwrap())]);
    let file = |name: &str| folder.path().join(name);
    for (language, body) in blocks("docs/tutorial.md") {
        match language.as_str() {
            "toml" => std::fs::write(file("paper.toml"), read(file("paper.toml")) + &body).unwrap(),
            _ => replay(folder.path(), &body),
        }
    }
    assert!(read(file("reports/paper.html")).contains("is missing"));
    let claims = run_in(folder.path(), &["check", "paper.toml", "--format", "json"]).claims();
    assert_eq!(outcome(claims.iter().find(|claim| claim["id"] == "attracts").unwrap()), "verified");
}

/// The anchor that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|c| c.is_alphanumeric() || "-_".contains(*c)).collect()
}

#[test]
fn every_link_in_the_manual_leads_somewhere() {
    let manual = std::fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = manual.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let (mut links, mut broken) = (0, Vec::new());
    for page in pages.chain(["README.md", "THIRD-PARTY.md"].map(|name| root().join(name))) {
        for event in pulldown_cmark::Parser::new(&read(&page)) {
            let Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) = event else { continue };
            let (file, section) = dest_url.split_once('#').unwrap_or((&*dest_url, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_section = || read(&target).lines().any(|line| line.starts_with('#') && anchor(line) == section);
            links += 1;
            if !(file.contains("://") || target.exists() && (section.is_empty() || has_section())) {
                broken.push(format!("{}: {dest_url}", page.display()));
            }
        }
    }
    assert!(links > 20 && broken.is_empty(), "{broken:#?}");
}
