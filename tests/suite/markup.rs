//! Users' text stays text.

use crate::*;

const HOSTILE: &str = r#"<b onclick=\"x\">&amp;</b> [a](b) | `c` $d$ *e* \u001b[31m \"\"\" \n# f"#;

fn folder() -> tempfile::TempDir {
    let head = SIR.replacen("[model]", &format!("title = \"{HOSTILE}\"\nnotes = [\"{HOSTILE}\"]\n[model]"), 1);
    let text = format!(
        "{head}\n[[claim]]\nid = \"{HOSTILE}\"\nwhere = \"{HOSTILE}\"\nnote = \"{HOSTILE}\"\nkind = \"r0\"\nprinted = \"beta/(gamma + mu)\"\n"
    );
    folder_with(&[("p.toml", text.as_bytes())])
}

#[test]
fn in_markdown_and_its_figures() {
    let folder = folder();
    assert_eq!(run_in(folder.path(), &["report", "p.toml"]).code, 0);
    let text = read(folder.path().join("reports/sir.md"));
    assert!(text.contains(r#"&lt;b onclick="x"&gt;&amp;amp;&lt;/b&gt; \[a\](b) \| \`c\` \$d\$ \*e\*"#));
    assert!(["<b ", "[a](b)", "\n# f", "\u{1b}"].iter().all(|markup| !text.contains(markup)));
    assert!(roxmltree::Document::parse(&read(folder.path().join("reports/sir-flows.svg"))).is_ok());
}

#[test]
fn on_the_terminal_and_in_exports() {
    let folder = folder();
    let output = |arguments: &[&str]| run_in(folder.path(), arguments).out;
    assert!(!output(&["check", "p.toml"]).contains('\u{1b}'));
    let sbml = output(&["export", "p.toml", "--to", "sbml"]);
    let document = roxmltree::Document::parse(&sbml).unwrap();
    assert!(
        document
            .descendants()
            .find_map(|node| node.attribute("name"))
            .unwrap()
            .starts_with("<b onclick=\"x\">&amp;</b>")
    );
    let script = output(&["export", "p.toml", "--to", "sympy"]);
    assert!(script.contains(r#"\U0000001b[31m \"\"\" \U0000000a# f","#) && !script.contains("\n# f"));
}

#[test]
fn in_html_and_in_annotations() {
    let folder = folder();
    let output = |format: &str| run_in(folder.path(), &["check", "p.toml", "--format", format]).out;
    let page = output("html");
    assert!(page.contains("&lt;b onclick=&quot;x&quot;&gt;&amp;amp;&lt;/b&gt;") && !page.contains("<b "));
    let annotations = output("github");
    assert_eq!(
        annotations.lines().map(|line| line.split(' ').next().unwrap()).collect::<Vec<_>>(),
        ["::error", "::notice"]
    );
}
