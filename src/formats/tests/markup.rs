use super::outline::outline;
use super::{document, first_row, line_places, read, tex_row};
use crate::formats::is_sbml;
use std::path::Path;

fn article(body: &str) -> String {
    format!("<article><body>{body}</body></article>")
}

#[test]
fn mathml_gives_what_tex_gives() {
    let pairs = [
        (
            "<mfrac><mi mathvariant='italic'>dS</mi><mrow><mi>d</mi><mo>&InvisibleTimes;</mo><mi>t</mi></mrow></mfrac>",
            r"\frac{dS}{dt}",
        ),
        ("<msubsup><mi>S</mi><mi>h</mi><mo>∗</mo></msubsup><mo>&minus;</mo><mn>12</mn>", "S_h^*-12"),
        ("<mover><mi>S</mi><mo>˙</mo></mover><mover><mi>I</mi><mo>&#x304;</mo></mover>", r"\dot S\bar I"),
        ("<mfenced><mi>a</mi><mo>+</mo><mi>b</mi></mfenced>", "(a+b)"),
        ("<msup><mi>S</mi><msup><mrow/><mo>′</mo></msup></msup>", "S'"),
        (
            "<mfenced><mi>a</mi><mi>b</mi></mfenced><mfenced open='[' close=']' separators=''><mi>c</mi><mi>d</mi></mfenced>",
            "(a,b)[cd]",
        ),
        (
            "<munder><munder><mi>a</mi><mo>⏟</mo></munder><mtext>births</mtext></munder><mphantom><mi>x</mi></mphantom>",
            "a",
        ),
        (
            "<mi mathvariant='script'>R</mi><mi mathvariant='normal'>Λ</mi><mspace width='1em'/><mi>exp</mi>",
            r"\mathcal R\Lambda\quad\exp",
        ),
        (
            "<mroot><mi>x</mi><mn>3</mn></mroot><mmultiscripts><mi>D</mi><mi>t</mi><none/></mmultiscripts>",
            r"\sqrt[3]x D_t",
        ),
    ];
    for (mathml, tex) in pairs {
        assert_eq!(first_row("a.xml", article(&format!("<p>So <math>{mathml}</math></p>"))), tex_row(tex), "{tex}");
    }
}

#[test]
fn an_article_as_pubmed_central_serves_it() {
    let text = r#"<?xml version="1.0"?>
<!DOCTYPE article PUBLIC "-//NLM//DTD JATS//EN" "JATS-archivearticle1.dtd" [<!ENTITY who "hosts">]>
<pmc-articleset><article><front><article-meta><title-group><article-title>On <italic>R</italic></article-title></title-group>
<aff>Room R = 1</aff></article-meta></front><body><sec><label>1</label><title>Model</title>
<p>The &who; obey<disp-formula><label>(1)</label><alternatives><tex-math>x</tex-math><mml:math><mml:mfenced open="{"><mml:mtable>
<mml:mtr><mml:mtd><mml:mi>a</mml:mi></mml:mtd></mml:mtr>
<mml:mtr><mml:mtd><mml:mi>b</mml:mi></mml:mtd></mml:mtr></mml:mtable></mml:mfenced></mml:math></alternatives></disp-formula>
if <italic>R</italic><sub>0</sub> &lt; 1<sup><xref ref-type="bibr">2</xref></sup> in <xref ref-type="disp-formula">(1)</xref>.</p>
<statement><label>Lemma 2.</label><p>Then <disp-formula><tex-math>\documentclass{minimal}\begin{document}$$\beta$$\end{document}</tex-math></disp-formula></p></statement>
<disp-formula><label>3</label><graphic/></disp-formula><disp-formula>rate = <italic>k</italic><sup>2</sup></disp-formula>
<table-wrap><caption><p>Values</p></caption><table><tr><td rowspan="2">Hosts</td><td>μ</td></tr><tr><td>1/70</td></tr></table></table-wrap>
</sec></body><back><ref-list><ref>When R = 1</ref></ref-list></back></article></pmc-articleset>"#;
    let document = document("a.xml", text);
    let expected = [
        "h1 Model",
        "The hosts obey",
        "[{a; b] #1",
        "if «R_0<1»2 in (1).",
        "Lemma 2 {Then ¶ [β]}",
        "[⟨it is an image⟩] #3",
        "[rate =k^2]",
        "table Values: Hosts | «μ» //  | «1/70»",
    ];
    assert_eq!(outline(&document.blocks), expected);
    assert_eq!(line_places(&document)[..2], ["line 6", "line 7"]);
    assert_eq!((document.title.as_deref(), document.warnings.len()), (Some("On R"), 0));
    assert!(!is_sbml(Path::new("a.xml"), text.as_bytes()));
    assert!(is_sbml(Path::new("a.txt"), b"<?xml version='1.0'?><!-- <article> --><sbml/>"));
}

#[test]
fn an_external_entity_is_not_opened() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "private").unwrap();
    let text =
        format!("<!DOCTYPE article [<!ENTITY x SYSTEM '{}'>]>{}", file.path().display(), article("<p>Some &x;</p>"));
    let document = document("a.xml", text);
    assert_eq!(outline(&document.blocks), ["Some \u{fffd}"]);
    assert_eq!(document.warnings, ["the entity `&x;` is not defined in the file, and was not read"]);
}

#[test]
fn html_has_formulas_in_many_forms() {
    let text = r#"<!DOCTYPE html><title>Notes</title><script>let a = "$x$";</script><h2>Model</h2>
        <p>With \(a &lt; b\) and <span class="math inline">\gamma</span>, $$c=1<br>+d$$
        <p>Or <script type="math/tex; mode=display">e=2</script><pre><code class="r">x$y = z$w</code></pre>
        <span class="katex-display"><math><mi>f</mi></math><span class="katex-html">ff</span></span>
        <table><tr><td><math><mi>g</mi></math><td><math><mo>=</mo><mn>1</mn></math><td>(4)
        <tr><td><td><math><mo>+</mo><mi>h</mi></math></table>"#;
    let expected = ["h2 Model", "With «a<b» and «γ»,", "[c=1+d]", "Or", "[e=2]", "[f]", "[g=1 #4 // +h]"];
    assert_eq!(read("a.html", text), expected);
}
