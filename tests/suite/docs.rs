//! What the manual shows is what the program does.

use crate::*;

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
    let folder = folder_with(&[]);
    let file = |name: &str| folder.path().join(name);
    for (language, body) in blocks("docs/tutorial.md") {
        match language.as_str() {
            "latex" => std::fs::write(file("paper.tex"), body).unwrap(),
            "toml" => std::fs::write(file("paper.toml"), read(file("paper.toml")) + &body).unwrap(),
            _ => replay(folder.path(), &body),
        }
    }
    assert!(read(file("reports/paper.md")).contains("1. **Line 7**"));
    let out = run_in(folder.path(), &["check", "paper.toml"]).out;
    let line = 1 + read(file("paper.toml")).lines().position(|line| line.contains("printed = \"beta*Lambda/")).unwrap();
    assert!(out.contains(&format!("paper.toml:{line}, source line 7")), "{out}");
}
