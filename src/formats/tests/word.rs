use super::outline::outline;
use super::{document, first_row, read, tex_row};
use std::io::{Cursor, Write};
use zip::write::SimpleFileOptions;

pub fn archive(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// In `body`, `{…}` is a run of text.
fn docx(body: &str) -> Vec<u8> {
    let body = body.replace('{', "<r><t>").replace('}', "</t></r>");
    let styles = "<styles><style styleId='berschrift2'><name val='heading 2'/></style></styles>";
    archive(&[("word/document.xml", &format!("<document><body>{body}</body></document>")), ("word/styles.xml", styles)])
}

#[test]
fn office_math_gives_what_tex_gives() {
    let pairs = [
        ("<f><num>{dS}</num><den>{dt}</den></f>{=−βS}", r"\frac{dS}{dt}=-\beta S"),
        ("<sSubSup><e>{I}</e><sub>{h}</sub><sup>{*}</sup></sSubSup><sSup><e>{S}</e><sup>{'}</sup></sSup>", "I_h^*S'"),
        ("<acc><accPr><chr val='\u{307}'/></accPr><e>{S}</e></acc><acc><e>{I}</e></acc>", r"\dot S\hat I"),
        ("<d><e>{a}</e></d><d><dPr><begChr val='['/><endChr val=''/></dPr><e>{b}</e></d>", "(a)[b"),
        ("<rad><deg/><e>{x}</e></rad><del>{y}</del><ins>{z}</ins>", r"\sqrt xz"),
        ("<func><fName><r><rPr><sty val='p'/></rPr><t>ln</t></r></fName><e>{x}</e></func>", r"\ln x"),
        ("{a}<f><fPr><ctrlPr><del/></ctrlPr></fPr><num><del>{b}</del></num><den/></f>", "a"),
    ];
    for (omml, tex) in pairs {
        assert_eq!(
            first_row("a.docx", docx(&format!("<p><oMathPara><oMath>{omml}</oMath></oMathPara></p>"))),
            tex_row(tex)
        );
    }
}

#[test]
fn numbers_are_found_where_people_put_them() {
    let body = "<p><pPr><pStyle val='berschrift2'/></pPr>{Mo}{del}</p>\
        <tbl><tr><tc><p/></tc><tc><p><oMathPara><oMath>{a=1}</oMath></oMathPara></p></tc><tc><p>{(}{1)}</p></tc></tr></tbl>\
        <p><oMath>{b=2}</oMath><r><tab/></r>{(2.1)}</p>\
        <p><oMathPara><oMath><eqArr><e>{c&amp;=3#}<d><e>{3}</e></d></e></eqArr></oMath></oMathPara></p>\
        <p><oMathPara><oMath>{d=4……(4)}</oMath><oMath><m><mr><e>{e}</e><e>{f}</e></mr></m></oMath></oMathPara></p>";
    assert_eq!(read("a.docx", docx(body)), ["h2 Model", "[a=1] #1", "[b=2] #2.1", "[c & =3 #3]", "[d=4 #4 // e & f]"]);
}

#[test]
fn styled_text_and_the_symbol_font_are_mathematics() {
    let body = "<p>{If }<r><rPr><rFonts ascii='Symbol'/></rPr><t>b</t></r><r><rPr><vertAlign val='subscript'/></rPr><t>h</t></r>\
        <r><sym font='Symbol' char='F0A3'/></r><del>{2}</del><ins>{1}</ins>{, it ends.}</p>";
    assert_eq!(read("a.docx", docx(body)), ["If «β_h≤1», it ends."]);
}

#[test]
fn objects_and_pictures_are_counted_as_unread() {
    let object = "<r><object><OLEObject ProgID='Equation.DSMT4'/></object></r>";
    let picture = |height: u32| format!("<p><r><drawing><extent cy='{height}'/><blip/></drawing></r></p>");
    let body =
        format!("<p>{object}{{ (1)}}</p><p>{{Let }}{object}{{ grow.}}</p>{}{}", picture(300_000), picture(3_000_000));
    let (document, unread) = (document("a.docx", docx(&body)), "⟨it is a MathType or Equation Editor object⟩");
    assert_eq!(
        outline(&document.blocks),
        [format!("[{unread}] #1"), format!("Let «{unread}» grow."), "[⟨it is an image⟩]".into()]
    );
    assert!(document.warnings[0].starts_with("2 formulas are MathType"));
}
