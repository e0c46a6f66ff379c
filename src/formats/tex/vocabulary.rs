//! The commands and environments that have a fixed meaning.

use crate::formats::layout::{Accent, Style};
use std::collections::HashMap;
use std::sync::LazyLock;

/// Each character, followed by the commands that print it.
const SYMBOLS: &str = r"
    α alpha; β beta; γ gamma; δ delta; ϵ epsilon; ε varepsilon; ζ zeta; η eta; θ theta; ϑ vartheta; ι iota; κ kappa;
    ϰ varkappa; λ lambda; μ mu micro; ν nu; ξ xi; ο omicron; π pi; ϖ varpi; ρ rho; ϱ varrho; σ sigma; ς varsigma;
    τ tau; υ upsilon; ϕ phi; φ varphi; χ chi; ψ psi; ω omega; ϝ digamma; Γ Gamma varGamma; Δ Delta varDelta triangle
    bigtriangleup vartriangle increment; Θ Theta varTheta; Λ Lambda varLambda; Ξ Xi varXi; Π Pi varPi; Σ Sigma varSigma;
    Υ Upsilon varUpsilon; Φ Phi varPhi; Ψ Psi varPsi; Ω Omega varOmega; A Alpha; B Beta; E Epsilon; H Eta; K Kappa;
    M Mu; N Nu; P Rho; T Tau; X Chi; ℓ ell; ℏ hbar hslash; i imath i; j jmath j; ℜ Re; ℑ Im; ℘ wp; ℵ aleph; ℧ mho;
    ð eth; ℶ beth; ℷ gimel; ∂ partial; ∇ nabla grad; ∞ infty infin; ∅ emptyset varnothing; ′ prime; ″ dprime;
    · cdot cdotp centerdot bullet textperiodcentered textbullet; × times texttimes cross; * ast star bigstar
    textasteriskcentered; ∘ circ; ° degree textdegree; / div slash diagup; ± pm textpm; ∓ mp; - minus textminus;
    ⊕ oplus; ⊗ otimes; ⊙ odot; ⊖ ominus; ∧ wedge land; ∨ vee lor; ¬ neg lnot; ∩ cap; ∪ cup; ∖ setminus smallsetminus
    backslash textbackslash; † dagger dag; ‡ ddagger ddag; ⋄ diamond; ♯ sharp; ♭ flat; ♮ natural; ⊤ top intercal;
    ⊥ bot perp; < lt textless; > gt textgreater; ≤ le leq leqslant leqq eqslantless; ≥ ge geq geqslant geqq eqslantgtr;
    ≠ ne neq; ≈ approx thickapprox approxeq; ∼ sim thicksim backsim textasciitilde; ≃ simeq; ≅ cong; ≡ equiv;
    ∝ propto; ≪ ll; ≫ gg; ≲ lesssim; ≳ gtrsim; ≶ lessgtr; ≷ gtrless; ≰ nleq nleqslant; ≱ ngeq ngeqslant; ≮ nless;
    ≯ ngtr; ≺ prec; ≻ succ; ⪯ preceq; ⪰ succeq; ≐ doteq; ≜ triangleq; ≔ coloneqq coloneq Coloneqq; ≕ eqqcolon;
    ≍ asymp; ∈ in isin; ∉ notin; ∋ ni owns; ⊂ subset; ⊆ subseteq subseteqq; ⊊ subsetneq; ⊃ supset; ⊇ supseteq;
    ∀ forall; ∃ exists; ∄ nexists; ∴ therefore; ∵ because; → to rightarrow longrightarrow rarr textrightarrow;
    ← leftarrow gets longleftarrow; ↔ leftrightarrow longleftrightarrow; ⇒ Rightarrow Longrightarrow implies;
    ⇐ Leftarrow Longleftarrow impliedby; ⇔ Leftrightarrow Longleftrightarrow iff; ↦ mapsto longmapsto; ↑ uparrow;
    ↓ downarrow; ↗ nearrow; ↘ searrow; ⇌ rightleftharpoons leftrightharpoons; ⇄ rightleftarrows leftrightarrows; ⇀ rightharpoonup; ↪ hookrightarrow;
    ⇝ leadsto rightsquigarrow; ⇓ Downarrow; ⇑ Uparrow; ⇕ Updownarrow; ∑ sum; ∏ prod; ∫ int intop; ∬ iint; ∭ iiint;
    ∮ oint; ⋃ bigcup; ⋂ bigcap; ⨁ bigoplus; ⨂ bigotimes; ⋀ bigwedge; ⋁ bigvee; √ surd; … dots ldots cdots dotsc dotsb
    dotsm dotsi dotso hdots textellipsis; ⋮ vdots; ⋱ ddots; { { lbrace textbraceleft empheqlbrace; } } rbrace
    textbraceright; [ lbrack; ] rbrack; ( lparen lgroup; ) rparen rgroup; ⟨ langle; ⟩ rangle; ⌊ lfloor; ⌋ rfloor;
    ⌈ lceil; ⌉ rceil; | vert lvert rvert mid textbar vline; ‖ | Vert lVert rVert parallel; : colon vcentcolon; . ldotp;
    % % percent; & &; # #; $ $ textdollar; _ _ textunderscore; □ square Box blacksquare; ✓ checkmark; ∠ angle;
    § S; – textendash; — textemdash; ß ss; ø o; Ø O; å aa; æ ae; ł l; £ pounds; ’ textquotesingle textquoteright";
#[rustfmt::skip]
const FUNCTIONS: [&str; 41] = [
    "exp", "ln", "log", "lg", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "arcsin",
    "arccos", "arctan", "lim", "limsup", "liminf", "sup", "inf", "max", "min", "det", "dim", "ker", "deg", "arg", "gcd",
    "Pr", "mod", "bmod", "tr", "Tr", "trace", "rank", "diag", "sgn", "argmin", "argmax",
];
/// Commands that give a document its structure, which we read in the usual way however they are redefined.
#[rustfmt::skip]
const STRUCTURAL: [&str; 45] = [
    "", "begin", "end", "par", "\\", "[", "]", "(", ")", "part", "chapter", "section", "subsection", "subsubsection",
    "paragraph", "subparagraph", "item", "caption", "title", "label", "ref", "eqref", "tag", "nonumber", "notag",
    "cite", "input", "include", "left", "right", "frac", "sqrt", "maketitle", "appendix", "footnote", "equation", "endequation",
    "eqnarray", "endeqnarray", "normalsize", "small", "newtheorem", "relax", "def", "hline",
];
#[rustfmt::skip]
const THEOREMS: [(&str, &[&str]); 10] = [
    ("Theorem", &["theorem", "thm", "theo", "teorema"]), ("Lemma", &["lemma", "lem", "lema"]),
    ("Proposition", &["proposition", "prop"]), ("Corollary", &["corollary", "cor", "coro"]),
    ("Definition", &["definition", "defn", "dfn"]), ("Remark", &["remark", "rem", "rmk"]),
    ("Proof", &["proof", "pf", "ieeeproof"]), ("Example", &["example"]), ("Assumption", &["assumption"]),
    ("Conjecture", &["conjecture"]),
];

pub fn symbol(name: &str) -> Option<char> {
    static TABLE: LazyLock<HashMap<&str, char>> = LazyLock::new(|| {
        let entries = SYMBOLS.split(';').filter_map(|entry| entry.trim().split_once(' '));
        entries
            .flat_map(|(printed, names)| names.split_whitespace().zip(printed.chars().cycle()))
            .collect::<HashMap<_, _>>()
    });
    // As in `\upbeta` and `\textbeta`.
    let greek = || ["up", "Up", "text"].iter().find_map(|font| TABLE.get(name.strip_prefix(font)?));
    TABLE.get(name).or_else(|| greek().filter(|letter| letter.is_alphabetic())).copied()
}

pub fn is_function(name: &str) -> bool {
    FUNCTIONS.contains(&name)
}

pub fn accent(name: &str) -> Option<Accent> {
    Some(match name {
        "dot" | "Dot" => Accent::Dot,
        "ddot" | "Ddot" => Accent::DoubleDot,
        "bar" | "Bar" | "overline" | "widebar" | "overbar" => Accent::Bar,
        "hat" | "Hat" | "widehat" => Accent::Hat,
        "tilde" | "Tilde" | "widetilde" => Accent::Tilde,
        "vec" | "Vec" | "overrightarrow" | "vv" | "va" => Accent::Arrow,
        "check" | "widecheck" | "breve" => Accent::Check,
        "underline" | "underbar" => Accent::Underline,
        _ => return None,
    })
}

/// The combining character of an accent in text, as in `\'e`.
pub fn text_accent(name: &str) -> Option<char> {
    const NAMES: &str = "`'^~=u.\"rHvck";
    const MARKS: &str = "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{30a}\u{30b}\u{30c}\u{327}\u{328}";
    NAMES.find(name).filter(|_| name.len() == 1).and_then(|index| MARKS.chars().nth(index))
}

/// The style that a command such as `\mathbf` gives its argument.
pub fn math_font(name: &str) -> Option<Style> {
    Some(match name {
        "mathrm" | "mathsf" | "mathtt" | "mathup" | "symup" => Style::Upright,
        "mathit" | "mathnormal" | "symit" => Style::Usual,
        "mathbf" | "boldsymbol" | "bm" | "pmb" | "bold" | "symbf" | "mathbfit" | "vb" => Style::Bold,
        "mathcal" | "mathscr" | "mathfrak" | "EuScript" | "symcal" | "mathpzc" => Style::Script,
        "mathbb" | "mathds" | "mathbbm" | "Bbb" | "symbb" => Style::Blackboard,
        _ => return None,
    })
}

/// The style that a command such as `\bf` gives the rest of its group.
pub fn font_switch(name: &str) -> Option<Style> {
    Some(match name {
        "rm" | "sf" | "tt" | "sc" | "upshape" | "normalfont" | "rmfamily" => Style::Upright,
        "it" | "mit" | "sl" | "em" | "itshape" | "slshape" => Style::Usual,
        "bf" | "bfseries" => Style::Bold,
        "cal" | "frak" | "scr" => Style::Script,
        _ => return None,
    })
}

/// The style in which a command such as `\textbf` sets its argument as text.
pub fn text_font(name: &str) -> Option<Style> {
    Some(match name {
        "text" | "mbox" | "textrm" | "textup" | "textnormal" | "textsf" | "texttt" | "textsc" | "textmd" => {
            Style::Upright
        }
        "textit" | "emph" | "textsl" => Style::Usual,
        "textbf" => Style::Bold,
        _ => return None,
    })
}

/// How many arguments the command takes, if it gives them a shape that only a formula has.
pub fn formula_arguments(name: &str) -> Option<usize> {
    let is_mark = accent(name).is_some_and(|accent| accent != Accent::Underline);
    match name {
        "frac" | "dfrac" | "tfrac" | "nicefrac" | "sfrac" => Some(2),
        _ => (name == "sqrt" || is_mark || math_font(name).is_some()).then_some(1),
    }
}

/// How a displayed environment is numbered, unless its name has a star.
#[derive(Clone, Copy, PartialEq)]
pub enum Numbering {
    None,
    Once,
    EachLine,
    /// As in Markdown, where only what is labelled is sure to be printed with a number.
    WhereLabelled,
}

pub fn display_numbering(environment: &str) -> Option<Numbering> {
    let numbering = match environment.trim_end_matches('*') {
        "displaymath" => Numbering::None,
        "equation" | "multline" | "dmath" => Numbering::Once,
        "align" | "eqnarray" | "gather" | "flalign" | "alignat" | "xalignat" | "IEEEeqnarray" | "subeqnarray"
        | "numcases" | "subnumcases" => Numbering::EachLine,
        _ => return None,
    };
    Some(if environment.ends_with('*') { Numbering::None } else { numbering })
}

/// How an environment within a formula is printed and begun.
#[derive(Clone, Copy)]
pub struct GridShape {
    pub open: &'static str,
    pub close: &'static str,
    /// How many arguments describe its columns.
    pub arguments: usize,
}

pub fn grid_shape(environment: &str) -> Option<GridShape> {
    let name = environment.trim_end_matches('*');
    let matrix = ["smallmatrix", "matrix", "NiceMatrix", "NiceArray"].iter().find_map(|end| name.strip_suffix(end));
    let (open, close) = match (name, matrix) {
        (_, Some("p")) => ("(", ")"),
        (_, Some("b")) => ("[", "]"),
        (_, Some("B")) => ("{", "}"),
        (_, Some("v")) => ("|", "|"),
        (_, Some("V")) => ("‖", "‖"),
        ("cases" | "dcases" | "numcases" | "subnumcases", _) => ("{", ""),
        ("rcases" | "drcases", _) => ("", "}"),
        (_, Some("")) | ("aligned" | "alignedat" | "gathered" | "lgathered" | "split" | "multlined", _) => ("", ""),
        ("array" | "darray" | "subarray" | "tabular" | "blockarray" | "IEEEeqnarraybox", _) => ("", ""),
        _ => display_numbering(name).map(|_| ("", ""))?,
    };
    let has_columns = name.ends_with("alignat")
        || name.ends_with("Array")
        || name.starts_with("IEEE")
        || matches!(name, "array" | "darray" | "subarray" | "tabular" | "blockarray" | "alignedat");
    Some(GridShape { open, close, arguments: usize::from(has_columns) })
}

/// How many arguments come before the cells, if the environment is a table.
pub fn table_arguments(environment: &str) -> Option<usize> {
    match environment {
        "tabular" | "longtable" | "longtable*" | "supertabular" | "xtabular" | "tblr" | "longtblr" | "tabu" => Some(1),
        "NiceTabular" | "deluxetable" => Some(1),
        "tabular*" | "tabularx" | "tabulary" | "xltabular" => Some(2),
        _ => None,
    }
}

pub fn theorem_title(environment: &str) -> Option<&'static str> {
    let name = environment.trim_end_matches('*').to_lowercase();
    THEOREMS.iter().find(|(_, names)| names.contains(&name.as_str())).map(|(title, _)| *title)
}

pub fn is_structural(name: &str) -> bool {
    STRUCTURAL.contains(&name)
}

/// Whether the command means something to the readers without any definition.
pub fn is_known(name: &str) -> bool {
    symbol(name).is_some()
        || is_function(name)
        || accent(name).is_some()
        || math_font(name).or(font_switch(name)).or(text_font(name)).is_some()
        || matches!(name, "dfrac" | "tfrac" | "operatorname" | "ensuremath" | "overset" | "underset" | "underbrace")
}

pub fn is_known_environment(name: &str) -> bool {
    grid_shape(name).is_some()
        || table_arguments(name).is_some()
        || theorem_title(name).is_some()
        || matches!(name.trim_end_matches('*'), "document" | "table" | "figure" | "subequations" | "abstract")
}
