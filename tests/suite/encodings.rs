//! Files as people save them give the clean file's result.

use crate::*;

fn verdicts(name: &str, content: &[u8]) -> Vec<(Value, String, Value)> {
    check_file(name, content)
        .claims()
        .iter()
        .map(|claim| (claim["line"].clone(), outcome(claim), claim["correction"].clone()))
        .collect()
}

fn variants(text: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |bytes: fn(u16) -> [u8; 2], mark: &str| format!("{mark}{text}").encode_utf16().flat_map(bytes).collect();
    let plain = [
        format!("\u{feff}{text}"),
        text.replace('\n', "\r\n"),
        text.replace(" = ", "\u{a0}=\u{a0}"),
        text.replace(" - ", " − "),
        text.replace(" - ", " – "),
        text.replace('é', "e\u{301}"),
    ];
    let legacy = encoding_rs::WINDOWS_1252.encode(&text.replace(" - ", " – ")).0.into_owned();
    plain
        .map(String::into_bytes)
        .into_iter()
        .chain([
            utf16(u16::to_le_bytes, "\u{feff}"),
            utf16(u16::to_be_bytes, "\u{feff}"),
            utf16(u16::to_le_bytes, ""),
            legacy,
        ])
        .collect()
}

#[test]
fn paper_files() {
    let text = format!(
        "# Guérin\n{SIR}{}",
        "[[claim]]\nid = \"r0\"\nkind = \"r0\"\nprinted = \"beta*Lambda/(mu*(gamma - mu))\"\n"
    );
    let clean = verdicts("clean.toml", text.as_bytes());
    assert_eq!(clean[0].1, "erratum sign-slip");
    let curly = text
        .split('"')
        .enumerate()
        .map(|(index, part)| if index % 2 == 1 { format!("“{part}”") } else { part.to_owned() })
        .collect::<String>();
    let pasted = text.replace("beta*S*I", "𝛽𝑆𝐼").replace("mu*R", "µ·R");
    for variant in variants(&text).into_iter().chain([curly.into_bytes(), pasted.into_bytes()]) {
        assert_eq!(verdicts("my paper (2).toml", &variant), clean, "{}", String::from_utf8_lossy(&variant));
    }
}

#[test]
fn documents() {
    let text = read(root().join("tests/documents/seir.tex"))
        .replace("An SEIR", "Guérin's")
        .replace("-\\sigma & k_2", "\\sigma & k_2");
    let clean = verdicts("clean.tex", text.as_bytes());
    assert_eq!(clean.iter().filter(|(_, outcome, _)| outcome != "verified").count(), 1);
    for variant in variants(&text) {
        assert_eq!(verdicts("my paper.tex", &variant), clean);
    }
}

#[test]
fn a_number_needs_no_quotes() {
    let text = SIR.to_owned()
        + &claim("equilibrium", "at = \"disease-free\"\nprinted = { I = 0, R = 0 }")
        + &claim("sensitivity", "parameter = \"beta\"\nprinted = 1");
    assert!(claims(&text).iter().all(|claim| outcome(claim) == "verified"));
}

#[test]
fn a_mixture_of_encodings_is_refused_at_its_line() {
    let run = check_file("mixed.toml", [b"# Gu\xc3\xa9rin\n# Gu\xe9rin\n", SIR.as_bytes()].concat());
    assert!(run.code == 2 && run.err.contains("line 2 is not UTF-8"), "{}", run.err);
}

#[test]
fn xml_may_declare_its_encoding() {
    let folder = folder_with(&[("sir.toml", SIR.replace("[model]", "title = \"结核\"\n[model]").as_bytes())]);
    let sbml = run_in(folder.path(), &["export", "sir.toml", "--to", "sbml"]).out.replacen("UTF-8", "GBK", 1);
    let run = check_file("sir.xml", encoding_rs::GBK.encode(&sbml).0);
    assert_eq!(run.json()["papers"][0]["title"], "结核", "{}", run.err);
}
