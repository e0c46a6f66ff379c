use super::outline::outline;
use super::{document, first_row, line_places, read, tex_row};
use crate::formats::layout::{Glyph, Node, Style};

fn latex(text: &str) -> Vec<String> {
    read("a.tex", text)
}

#[test]
fn what_looks_the_same_is_the_same() {
    let pairs = [
        (r"{dS \over dt}", r"\frac{dS}{dt}"),
        (r"\dv{S}{t} \diff{S}{t} \od{S}{t} \odv{S}{t}", &r"\frac{\mathrm dS}{\mathrm dt}".repeat(4)),
        (r"\dv[2]{S}{t} \dv{t}", r"\frac{{\rm d}^2S}{\text{d}t^2} \frac{\dd}{\dd t}"),
        (r"\pdv{f}{x}", r"\frac{\partial f}{\partial x}"),
        (r"\left(a\right)\bigl[b\bigr]\left.c\right|", "(a)[b]c|"),
        (r"\underbrace{\beta S}_{\text{new}} - \boxed{\color{red} I}\phantom{x}", r"\beta S-\textcolor{blue}{I}"),
        (r"S^{\prime} x^a_b {y_c}^d", r"S' x_b^a y^d_c"),
        (r"\dot{S_h} \overset{.}{I} \overset{\text{def}}{=}", r"\dot S_h İ ="),
        (r"𝛽 µ ∆ − R₀ x⁻¹ ℛ", r"\beta \mu \Delta - R_0 x^{-1} \mathcal R"),
        (r"\pmatrix{a & b \cr c & d \cr}", r"\left(\begin{array}{cc} a & b \\ c & d \end{array}\right)"),
        (r"\mqty[a & b]", r"\begin{bNiceMatrix} a & b \end{bNiceMatrix}"),
        (r"\num{1.5e-3} \not= \SI{2}{\per\day}", r"1.5\times10^{-3} \neq 2"),
        (r"a\ \ \ \ b \, c \hskip 2em d", r"a \quad bc \qquad d"),
        (r"\gamma_{_R} x_{t,} \frac{a}{b.}", r"\gamma_R x_t, \frac ab."),
        (r"\mathop S\limits^. \sum\limits^n_i", r"\dot S \sum_i^n"),
        (r"\bordermatrix{& S \cr I & a \cr}", r"\pmatrix{a}"),
        (r"\begin{blockarray}{cc} & S \\ \begin{block}{c(c)} I & a \\ \end{block} \end{blockarray}", r"\pmatrix{a}"),
        (r"\begin{tabular}{ll} $a$ & for all $t$\end{tabular}", r"\matrix{a & \text{for all } t}"),
        (r"\mathrm{exp}\operatorname{max}", r"\exp\max"),
    ];
    for (left, right) in pairs {
        assert_eq!(tex_row(left), tex_row(right), "{left}");
    }
}

#[test]
fn what_looks_different_stays_different() {
    for (left, right) in
        [(r"\epsilon", r"\varepsilon"), (r"\phi", r"\varphi"), ("R", r"\mathcal R"), ("x^12", "x^{12}")]
    {
        assert_ne!(tex_row(left), tex_row(right));
    }
}

#[test]
fn macros_of_every_kind_expand() {
    let cases = [
        (r"\newcommand*{\D}[2][t]{\frac{d#2}{d#1}}", r"\D S + \D[a]{I}", r"\frac{dS}{dt} + \frac{dI}{da}"),
        (r"\def\ratio#1:#2;{\frac{#1}{#2}}", r"\ratio a+b:c;", r"\frac{a+b}c"),
        (r"\let\old\beta \renewcommand\beta{\old_0}", r"\beta", r"\beta_0"),
        (r"\NewDocumentCommand\eq{s O{0} m}{#3_#2\IfBooleanT{#1}{^*}}", r"\eq*{S}\eq[1]I", r"S_0^* I_1"),
        (r"\newif\ifdraft \drafttrue \def\x{\ifdraft a\else b\fi\ifmmode c\else d\fi}", r"\x", "ac"),
        (r"\expandafter\def\csname Rzero\endcsname{R_0}", r"\Rzero", "R_0"),
        (r"\def\make#1{\def#1##1{##1^*}} \make\st", r"\st S", "S^*"),
        (r"\DeclareMathOperator{\spr}{spr} \DeclarePairedDelimiter\br{(}{)}", r"\spr\br*{K}", r"\text{spr}(K)"),
        (r"\newcommand\s[1][]{S\ifthenelse{\equal{#1}{}}{}{_#1}}", r"\s+\s[h]", "S+S_h"),
        (r"\newcommand{\R0}{\mathcal R_0}", r"\R0", r"\mathcal R_0"),
        (r"\makeatletter\def\v{\@ifstar{a}{b}}\makeatother", r"\v*\v", "ab"),
    ];
    for (definitions, used, meant) in cases {
        assert_eq!(first_row("a.tex", format!("{definitions} \\[{used}\\]")), tex_row(meant), "{definitions}");
    }
}

#[test]
fn an_unknown_command_costs_only_its_formula() {
    let read = latex(r"\fancy{Let} $a+\odd{b}$ and $c$.");
    assert_eq!(read, [r"Let «a+⟨`\odd` is not a command that formulas may use⟩b» and «c»."]);
    assert_eq!(tex_row(r"\eps"), [Node::Glyph(Glyph { character: 'ε', style: Style::Usual, guessed: true })]);
}

#[test]
fn a_missing_end_costs_only_its_paragraph() {
    assert_eq!(latex("So $a+b\n\nThen $c$ grows."), ["So «a+b⟨its end is missing⟩»", "Then «c» grows."]);
}

#[test]
fn a_column_of_formulas_needs_no_dollars() {
    let read = latex(r"\begin{tabular}{>{$}l<{$}l} \beta_{hv} & rate \\ \frac{1}{\mu} & lifespan \end{tabular}");
    assert_eq!(read, ["table : «β_(hv)» | rate // «1/μ» | lifespan"]);
}

#[test]
fn a_line_may_start_with_a_bracket() {
    let read = latex(r"\begin{gather*} a \\[2mm] b \\[\jot] c \\ [1-\alpha]S \end{gather*}");
    assert_eq!(read, ["[a // b // c // [1-α]S]"]);
}

#[test]
fn what_is_not_printed_is_not_read() {
    let text = r"\documentclass{article} \newcolumntype{C}{>{$}c<{$}} \title{A \emph{short} note} preamble
        \begin{document} Shown % $a=1$
        \begin{verbatim} $b=1$ % \end{verbatim} \verb|$| \url{a%b} \iffalse $c=1$ \ifx\a\b\fi \fi
        \begin{tikzpicture} \node{$d=1$}; \end{tikzpicture} \begin{comment} $e=1$ \end{comment}
<<chunk>>=
x$y
@
        too. \begin{thebibliography}{9} \bibitem{a} $f=1$ \end{thebibliography} \end{document} $g=1$";
    assert_eq!(latex(text), ["Shown too."]);
    assert_eq!(document("a.tex", text).title.as_deref(), Some("A short note"));
}

#[test]
fn equations_have_the_numbers_that_are_printed() {
    let text = r"\numberwithin{equation}{section} See \eqref{b}, \cref{all,e} and (\ref{t}). \section{A}
        \begin{equation} \begin{split} a \\ b \end{split} \end{equation}
        \begin{subequations}\label{all} \begin{align} c \nonumber \\ d \label{b} \\ e \end{align} \end{subequations}
        \[ f \tag{H}\label{t} \] $$ g \eqno(7) $$ \[ l ----(6) \] \begin{equation*} h \end{equation*}
        \appendix \section{B} \begin{eqnarray} i \label{e} \end{eqnarray}
        $$\eqalignno{ j &= 1 &(8)\cr k &= 2 &(9)\cr}$$";
    let expected = [
        "See (1.2a), Eq. (1.2), (A.1) and (H).",
        "h1 A",
        "[a; b] #1.1",
        "[c // d #1.2a // e #1.2b]",
        "[f] #H",
        "[g] #7",
        "[l] #6",
        "[h]",
        "h1 B",
        "[i] #A.1",
        "[j & =1; k & =2 #8 #9]",
    ];
    assert_eq!(latex(text), expected);
}

#[test]
fn chapters_and_packages_number_their_own_way() {
    let text = r"\documentclass{report} \begin{document} \chapter{A} \chapter{B} \section{C}
        \begin{numcases}{} a \\ b \end{numcases} \begin{empheq}[left=\empheqlbrace]{alignat=2} c \end{empheq}
        \begin{IEEEeqnarray}{rCl} d \end{IEEEeqnarray} \appendix \chapter{D} \begin{multline} e \\ f \end{multline}";
    let expected = ["h1 A", "h1 B", "h2 C", "[{a; b #2.1 #2.2]", "[c] #2.3", "[d] #2.4", "h1 D", "[e // f] #A.1"];
    assert_eq!(latex(text), expected);
}

#[test]
fn theorems_tables_and_frames_keep_their_shape() {
    let text = r"\newtheorem{satz}{Satz}[section] \newtheorem{hs}[satz]{Hilfssatz} \section{\'Etude}
        \begin{hs}[Rand]\label{h} Sei $x$ klein. \end{hs} \begin{proof} Nach \ref{h}. \end{proof}
        \begin{table}[h] \begin{tabular}{|l|p{3cm}|} \hline \multicolumn{2}{c}{Rates} \\ \midrule
        $\beta$ & 0.3 a day\newline or less \\ \end{tabular} \caption{Values} \end{table}
        \begin{frame}[t]{Slide} \only<2>{R$_0$ $>$ 1} holds \end{frame}";
    let expected = [
        "h1 Étude",
        "Hilfssatz 1.1 {(Rand). Sei «x» klein.}",
        "Proof {Nach 1.1.}",
        "table Values: Rates |  // «β» | «0.3» a day or less",
        "h4 Slide",
        "«R_0>1» holds",
    ];
    assert_eq!(latex(text), expected);
}

#[test]
fn overlays_leave_one_formula() {
    let text = r"\documentclass{beamer} \newcommand<>{\hot}[1]{\alert#2{#1}}
        $\textcolor<2->{red}{a} \only<1>{b}\only<2->{\hot<2>{b}} \only<3->{+c}\only<4->{+d} \beta<2$";
    assert_eq!(latex(text), ["[ab+c+dβ<2]"]);
}

#[test]
fn a_subfile_has_the_macros_of_its_main_document() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("main.tex"), r"\def\rate{\beta} \begin{document} $x$ \def\rate{y}").unwrap();
    let part = r"\documentclass[main.tex]{subfiles} \begin{document} Let $\rate$. \end{document}";
    assert_eq!(outline(&document(folder.path().join("part.tex"), part).blocks), ["Let «β»."]);
}

#[test]
fn files_are_included_from_the_folder_only() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("paper");
    std::fs::create_dir_all(folder.join("parts")).unwrap();
    let files = [
        ("../secret.tex", "$s=1$"),
        (
            "own.sty",
            r"\newcommand\rate{\beta} \def\section{\@startsection{x}} \def\alpha{\@odd} \endinput \def\rate{x}",
        ),
        (
            "parts/a.tex",
            "\\documentclass{subfiles}\\begin{document}\n\\[\\begin{cases} \\rate \\\\\n\\alpha \\end{cases}\\]\\input b \\end{document}",
        ),
        ("parts/b.tex", "\\[b\\]\\input{parts/b}"),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.join(name), text).unwrap());
    let main = "\\usepackage{amsmath,own}\\section{A}\n\\subfile{parts/a}\\input{../secret}\\include{gone}\n\\[c\\]";
    let document = document(folder.join("main.tex"), main);
    assert_eq!(outline(&document.blocks), ["h1 A", "[{β; α]", "[b]", "[c]"]);
    assert_eq!(
        line_places(&document),
        ["line 2 of parts/a.tex", "line 3 of parts/a.tex", "line 1 of parts/b.tex", "line 3"]
    );
    let expected = [
        "line 1 of parts/b.tex: `parts/b` was not read: it includes itself",
        "line 2: `../secret` was not read: it is outside the document's folder",
        "line 2: `gone` was not read: there is no such file",
    ];
    assert_eq!(document.warnings, expected);
}
