use super::outline::outline;
use super::{document, line_places, read};
use crate::formats::{Block, Place};

fn markdown(text: &str) -> Vec<String> {
    read("a.md", text)
}

#[test]
fn markdown_does_not_read_into_formulas() {
    let text =
        "| a | b |\n|---|---|\n| $|x|$ | $S^* + I^*$ |\n\n$$\na_1 = b_1\n- c\n\n= d\n$$\nFor $5 or $10, $ x $ rises.";
    assert_eq!(
        markdown(text),
        ["table : «a» | «b» // «|x|» | «S^*+I^*»", "[a_1=b_1-c=d]", "For $5 or $10, «x» rises."]
    );
}

#[test]
fn converted_papers_keep_their_numbers() {
    let text = "<a id='7'></a>\n\n$$a=1$$ (1a)\n\n$$b=2 \\quad (B.2)$$\n\n$$c=3\\tag{3}$$\n\n$$d=4$$\n\n(4)\n\n\
                R₀ = \\frac{β}{γ} (5)\n\n<table><tr><td>μ<sub>h</sub><td>10<sup>−3</sup></table>";
    let expected = ["[a=1] #1a", "[b=2] #B.2", "[c=3] #3", "[d=4] #4", "[R_0= β/γ] #5", "table : «μ_h» | «10^(-3)»"];
    assert_eq!(markdown(text), expected);
}

#[test]
fn a_numbered_equation_in_a_table_is_a_display() {
    let text = "| $S$ | hosts | |\n|-|-|-|\n| | $S' = a$ | (1) |\n| $I$ | cases | |\n| | $I' = b$ | (2) |";
    assert_eq!(markdown(text), ["table : «S» | hosts |  // «I» | cases | ", "[S′=a #1 // I′=b #2]"]);
}

#[test]
fn quarto_and_bookdown_have_labels_macros_and_code() {
    let text = "---\ntitle: \"Notes\"\nheader-includes:\n - \\newcommand{\\Ro}{R_0}\n---\n\
                See @eq-a and \\@ref(eq:b), where R~0~ > 1.\n\n```{r}\nx$a = y$b\n```\n\n$$\\Ro=1$$ {#eq-a}\n\n\
                \\begin{equation}\nb=2 (\\#eq:b)\n\\end{equation}\n\n```\nx <- 1\n```\n```math\nc=3\n```";
    let document = document("a.qmd", text);
    assert_eq!(outline(&document.blocks), ["See (1) and (2), where «R_0>1».", "[R_0=1] #1", "[b=2] #2", "[c=3]"]);
    assert_eq!(line_places(&document), ["line 12", "line 15", "line 22"]);
    assert_eq!(document.title.as_deref(), Some("Notes"));
}

#[test]
fn stars_and_dashes_of_typed_equations_are_no_markup() {
    assert_eq!(markdown("dS/dt = Lambda - beta*S*I\n  - mu*S"), ["[dS/dt=Λ-β*S*I // -μ*S]"]);
    assert_eq!(markdown("So *R*<sub>0</sub> < 1 is *very* good."), ["So «R_0<1» is very good."]);
}

#[test]
fn a_notebook_is_its_markdown_cells() {
    let text = r##"{"cells": [
 {"cell_type": "code", "source": ["a = 1"], "outputs": [{"data": {"text/latex": ["$b=2$"]}}]},
 {"cell_type": "markdown",
  "source": [
   "# Model $\\newcommand{\\g}{\\gamma}$\n",
   "$$I' = \\beta S I$$"
  ]},
 {"cell_type": "markdown", "source": "Then\n\n$$R' = \\g I$$"}
]}"##;
    let document = document("a.ipynb", text);
    assert_eq!(outline(&document.blocks), ["h1 Model", "[I′=βSI]", "Then", "[R′=γI]"]);
    let place = |block: &Block| if let Block::Display(display) = block { Some(display.place.clone()) } else { None };
    let places: Vec<Place> = document.blocks.iter().filter_map(place).collect();
    assert_eq!(places, [Place::Cell { cell: 2, line: 6 }, Place::Cell { cell: 3, line: 8 }]);
}
