//! What is read from small PDFs: typeset ones, and ones that are put together here from the standard fonts.

use super::{cut, read};
use crate::formats::layout::{Linear, Node};
use crate::formats::{Area, Block, Document, Inline, Place};
use std::io::Write;

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/pdf/{name}.pdf", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn stream(keys: &str, data: &[u8]) -> Vec<u8> {
    [format!("<<{keys}/Length {}>>stream\n", data.len()).as_bytes(), data, b"\nendstream"].concat()
}

/// A PDF with these contents for its pages, and `extra` as the form or picture /X.
fn file(pages: &[Vec<u8>], extra: &[u8]) -> Vec<u8> {
    let font = |name: &str| format!("<</Type/Font/Subtype/Type1/BaseFont/{name}>>");
    let fonts = format!("/R{}/I{}/S{}", font("Times-Roman"), font("Times-Italic"), font("Symbol"));
    let kids: String = (0..pages.len()).map(|page| format!("{} 0 R ", 4 + 2 * page)).collect();
    let shared = format!("/MediaBox[0 0 600 800]/Resources<</Font<<{fonts}>>/XObject<</X 3 0 R>>>>");
    let tree = format!("<</Type/Pages/Count {}/Kids[{kids}]{shared}>>", pages.len());
    let mut objects = vec![b"<</Type/Catalog/Pages 2 0 R>>".to_vec(), tree.into_bytes(), extra.to_vec()];
    for contents in pages {
        objects.push(format!("<</Type/Page/Parent 2 0 R/Contents {} 0 R>>", objects.len() + 2).into_bytes());
        objects.push(contents.clone());
    }
    let (mut bytes, mut table) = (b"%PDF-1.4\n".to_vec(), String::from("0000000000 65535 f \n"));
    for (index, object) in objects.iter().enumerate() {
        table += &format!("{:010} 00000 n \n", bytes.len());
        bytes.extend([format!("{} 0 obj\n", index + 1).as_bytes(), object, b"\nendobj\n"].concat());
    }
    let (size, start) = (objects.len() + 1, bytes.len());
    bytes.extend(
        format!("xref\n0 {size}\n{table}trailer<</Size {size}/Root 1 0 R>>\nstartxref\n{start}\n%%EOF\n").bytes(),
    );
    bytes
}

fn text(font: char, size: f32, x: f32, y: f32, letters: &str) -> String {
    format!("BT /{font} {size} Tf {x} {y} Td ({letters}) Tj ET\n")
}

fn prose(y: f32) -> String {
    text(
        'R',
        10.0,
        72.0,
        y,
        "Here is a line of ordinary words that runs on for long enough to show where the text has its margins.",
    )
}

/// A page with a line of text, and then these instructions.
fn page(instructions: &[String]) -> Vec<u8> {
    stream("", (prose(700.0) + &instructions.concat()).as_bytes())
}

fn read_page(instructions: &[String]) -> Vec<String> {
    displayed(&read(&file(&[page(instructions)], b"null")).unwrap())
}

fn flat(blocks: &[Block]) -> Vec<&Block> {
    blocks
        .iter()
        .flat_map(|block| if let Block::Theorem { blocks, .. } = block { flat(blocks) } else { vec![block] })
        .collect()
}

fn compact(nodes: &[Node]) -> String {
    Linear(nodes).to_string().replace(' ', "")
}

fn displayed(document: &Document) -> Vec<String> {
    let displays = flat(&document.blocks)
        .into_iter()
        .filter_map(|block| if let Block::Display(display) = block { Some(display) } else { None });
    displays.flat_map(|display| &display.lines).map(|line| compact(&line.cells[0])).collect()
}

fn inline(document: &Document) -> Vec<String> {
    let paragraphs = flat(&document.blocks)
        .into_iter()
        .filter_map(|block| if let Block::Paragraph(text) = block { Some(text) } else { None });
    paragraphs
        .flatten()
        .filter_map(|part| if let Inline::Math { row, .. } = part { Some(compact(row)) } else { None })
        .collect()
}

fn refusal(bytes: &[u8]) -> String {
    read(bytes).unwrap_err().message
}

#[test]
fn a_paper_reads_the_same_in_two_columns_and_with_wrong_unicode() {
    for name in ["waning-modern-2", "waning-wrong-map-1"] {
        let document = read(&sample(&format!("papers/{name}"))).unwrap();
        let expected = [
            "(dS)/(dt)=Λ-(βSI)/N-μS+ωR,",
            "(dE)/(dt)=(βSI)/N-(σ+μ)E,",
            "(dI)/(dt)=σE-(γ+δ+μ)I,",
            "(dR)/(dt)=γI-(ω+μ)R,",
            "E_0=(Λ/μ,0,0,0).",
            "F=(0&β;0&0),",
            "V=(σ+μ&0;-σ&γ+δ+μ).",
            "R_0=(βσ)/((σ+μ)(γ+δ+μ)).",
            "J(E_0)=[-μ&0&-β&ω;0&-σ-μ&β&0;0&σ&-γ-δ-μ&0;0&0&-γ&-ω-μ].",
        ];
        assert_eq!(displayed(&document), expected, "{name}");
        assert_eq!(inline(&document), ["N=S+E+I+R", "E_0", "R_0<1"], "{name}");
        let table =
            document.blocks.iter().find_map(|block| if let Block::Table(table) = block { Some(table) } else { None });
        assert_eq!(table.unwrap().rows.iter().map(|row| row.cells.len()).collect::<Vec<_>>(), [3; 8], "{name}");
        assert!(document.blocks.iter().any(
            |block| matches!(block, Block::Theorem { name, blocks, .. } if name == "Theorem 1" && blocks.len() == 1)
        ));
    }
}

#[test]
fn bitmap_fonts_give_primes_stars_and_nested_fractions() {
    let document = read(&sample("papers/saturated-dvips-bitmaps-1")).unwrap();
    let expected = ["S′=A-λS-dS,", "I′=λS-(d+r)I.", "S^*=(αA+d+r)/(β+αd),", "I^*=(d((βA)/(d(d+r))-1))/(β+αd)."];
    assert_eq!(displayed(&document)[1..5], expected);
    assert_eq!(inline(&document)[0], "R_0=(βA)/(d(d+r))");
}

#[test]
fn a_braced_system_has_its_dots_and_one_number() {
    for name in ["vector-times-1", "vector-xe-termes-2", "vector-restricted-2"] {
        let document = read(&sample(&format!("papers/{name}"))).unwrap();
        let lines = displayed(&document);
        assert!(lines[0].starts_with("{S\u{307}_h=Π_h-β_(vh)S_hI_v-μ_hS_h;+γI_h,;I\u{307}_h="), "{name}: {}", lines[0]);
        assert_eq!(lines[2], "R_0=√((β_(vh)β_(hv)Π_hΠ_v)/(k_1μ_hμ_v^2)).", "{name}");
        let numbers = document
            .blocks
            .iter()
            .filter_map(|block| if let Block::Display(display) = block { display.number.as_deref() } else { None });
        assert_eq!(numbers.collect::<Vec<_>>(), ["1", "2", "3"], "{name}");
    }
}

#[test]
fn a_rule_is_a_fraction_bar_an_overline_or_a_minus_by_what_is_around_it() {
    let start = text('I', 10.0, 200.0, 660.0, "x =");
    let rule = |x: f32, y: f32, width: f32| format!("{x} {y} {width} 0.4 re f\n");
    let fraction = [
        start.clone(),
        text('S', 10.0, 218.0, 667.0, "b"),
        rule(217.0, 662.3, 8.0),
        text('I', 10.0, 217.5, 653.0, "N"),
    ];
    assert_eq!(read_page(&fraction), ["x=β/N"]);
    assert_eq!(
        read_page(&[start.clone(), text('I', 10.0, 217.0, 660.0, "S"), rule(217.5, 668.0, 5.0)]),
        ["x=S\u{304}"]
    );
    assert_eq!(read_page(&[start.clone(), rule(217.0, 662.3, 5.5), text('I', 10.0, 224.0, 660.0, "S")]), ["x=-S"]);
    assert_eq!(read_page(&[start, rule(217.0, 662.3, 30.0)]), ["x=⟨abarthatisnotclearlyafraction's⟩"]);
}

#[test]
fn a_sign_that_is_drawn_is_read_by_its_shape_or_else_is_unread() {
    let around = |drawing: &str| {
        [text('I', 10.0, 200.0, 660.0, "x = a"), drawing.to_string(), text('I', 10.0, 231.0, 660.0, "b")]
    };
    let corners = [
        (0.0, 2.5),
        (2.5, 2.5),
        (2.5, 0.0),
        (3.1, 0.0),
        (3.1, 2.5),
        (5.6, 2.5),
        (5.6, 3.1),
        (3.1, 3.1),
        (3.1, 5.6),
        (2.5, 5.6),
        (2.5, 3.1),
        (0.0, 3.1),
    ];
    let edges: String = corners.iter().map(|(x, y)| format!("{} {} l ", 223.0 + x, 659.7 + y)).collect();
    assert_eq!(read_page(&around(&format!("223 662.2 m {edges} f\n"))), ["x=a+b"]);
    assert_eq!(read_page(&around("223 660 m 225 666 l 228 661 l S\n")), ["x=a⟨adrawing⟩b"]);
}

#[test]
fn a_matrix_with_hardly_any_space_between_its_columns_has_its_cells() {
    let bracket = |x: f32, sign: char| format!("BT /R 10 Tf 1 0 0 3 {x} 655 Tm ({sign}) Tj ET\n");
    let entries = [(222.0, 666.0, "abc"), (239.0, 666.0, "def"), (226.0, 654.0, "0"), (243.0, 654.0, "1")];
    let mut page = vec![text('I', 10.0, 200.0, 660.0, "J ="), bracket(217.0, '['), bracket(254.0, ']')];
    page.extend(entries.map(|(x, y, letters)| text('I', 10.0, x, y, letters)));
    assert_eq!(read_page(&page), ["J=[abc&def;0&1]"]);
}

#[test]
fn the_last_row_of_a_matrix_at_the_foot_of_a_page_is_no_page_number() {
    let bracket = |x: f32, sign: char| format!("BT /R 10 Tf 1 0 0 4 {x} 60 Tm ({sign}) Tj ET\n");
    let entries = text('I', 10.0, 222.0, 78.0, "a") + &text('R', 10.0, 222.0, 57.0, "1");
    assert_eq!(
        read_page(&[text('I', 10.0, 200.0, 68.0, "v ="), bracket(217.0, '['), entries, bracket(229.0, ']')]),
        ["v=[a;1]"]
    );
}

#[test]
fn a_dot_that_is_a_small_stencil_is_an_accent() {
    let dot = "q 1.2 0 0 1.2 202.6 668 cm BI /IM true /W 8 /H 8 /F /AHx ID C381000000 0081C3> EI Q\n";
    assert_eq!(read_page(&[text('I', 10.0, 200.0, 660.0, "S = a"), dot.to_string()]), ["S\u{307}=a"]);
}

#[test]
fn a_symbol_that_fits_no_line_is_not_lost() {
    let lines = read_page(&[text('I', 10.0, 200.0, 660.0, "x = aS"), text('I', 6.0, 225.0, 669.0, "k")]);
    assert_eq!(lines, ["x=aS⟨asymbolthatisoffitsline⟩"]);
}

#[test]
fn a_display_goes_on_past_a_footnote_a_running_head_and_a_page_break() {
    let furniture =
        |number: &str| text('R', 9.0, 72.0, 770.0, "Journal of Examples") + &text('R', 10.0, 300.0, 30.0, number);
    let first = [
        furniture("1"),
        prose(688.0),
        text('I', 10.0, 200.0, 660.0, "x = aS"),
        text('R', 8.0, 72.0, 90.0, "A footnote stands here."),
    ];
    let second = furniture("2") + &text('I', 10.0, 215.0, 730.0, "+ bI") + &prose(700.0);
    let document = read(&file(&[page(&first), stream("", second.as_bytes())], b"null")).unwrap();
    let Block::Display(display) = &document.blocks[1] else { panic!("{:?}", document.blocks) };
    assert_eq!(display.lines.iter().map(|line| line.place.as_ref().unwrap().line()).collect::<Vec<_>>(), [1, 2]);
    assert!(!format!("{document:?}").contains("Journal") && format!("{document:?}").contains("footnote"));
}

#[test]
fn scans_passwords_and_damage_are_named() {
    let picture = stream("/Subtype/Image/Width 1/Height 99/ColorSpace/DeviceGray/BitsPerComponent 8", &[200; 99]);
    let recognised = format!("q 600 0 0 800 0 0 cm /X Do Q 3 Tr {}", prose(700.0));
    assert!(refusal(&file(&[stream("", recognised.as_bytes())], &picture)).contains("is a scan"));
    assert!(refusal(&file(&[stream("", b"")], b"null")).contains("has no text"));
    assert!(refusal(&sample("password")).contains("needs a password"));
    assert!(refusal(&sample("papers/vector-times-1")[..900]).contains("breaks off"));
    assert!(refusal(&file(&vec![stream("", b""); 2_001], b"null")).contains("2001 pages"));
}

#[test]
fn a_bad_page_costs_only_itself() {
    let mut bomb = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    let spaces = vec![b' '; 1 << 20];
    (0..65).for_each(|_| bomb.write_all(&spaces).unwrap());
    let bad_pages = [
        (stream("/Filter/FlateDecode", &bomb.finish().unwrap()), "inflates to more than 64 MiB"),
        (stream("", b"/X Do"), "nested more than 16 deep"),
        (stream("", text('R', 0.01, 72.0, 700.0, &"a".repeat(40_000)).as_bytes()), "more than 30000 characters"),
        (b"(no stream)".to_vec(), "contents are missing"),
    ];
    let endless = stream("/Subtype/Form/BBox[0 0 9 9]", b"/X Do /X Do");
    for (bad, cause) in bad_pages {
        let document = read(&file(&[bad, page(&[text('I', 10.0, 200.0, 660.0, "x = aS")])], &endless)).unwrap();
        assert!(
            document.warnings[0].starts_with("page 1 was not read") && document.warnings[0].contains(cause),
            "{:?}",
            document.warnings
        );
        assert_eq!(displayed(&document), ["x=aS"]);
    }
}

#[test]
fn a_cut_has_the_formula_and_nothing_is_cut_from_no_page() {
    let bytes = file(&[page(&[text('I', 10.0, 200.0, 660.0, "x = aS")])], b"null");
    let Block::Display(display) = &read(&bytes).unwrap().blocks[1] else { panic!() };
    let Place::Page { page, area } = display.place else { panic!() };
    let blank = Area { top: area.top + 100.0, bottom: area.bottom + 100.0, ..area };
    let dark_pixels = |png: &Option<Vec<u8>>| {
        let mut reader = png::Decoder::new(std::io::Cursor::new(png.as_ref()?)).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut pixels).unwrap();
        Some(pixels.iter().filter(|grey| **grey < 128).count())
    };
    let found: Vec<_> =
        cut(&bytes, &[(page, area), (page, blank), (2, area), (0, area)]).iter().map(dark_pixels).collect();
    assert!(matches!(found[..], [Some(100..), Some(0), None, None]), "{found:?}");
}
