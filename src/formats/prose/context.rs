//! What an atom is, given its neighbours: a hyphen is no minus sign, and brackets around words are punctuation.

use super::atoms::{Kind, Text, is_short_word};
use crate::formats::characters::Level;

/// The last atom of each kind so far.
#[derive(Default)]
struct Last {
    word: Option<usize>,
    relation: Option<usize>,
    comma: Option<usize>,
}

impl Text<'_> {
    pub fn judge_in_context(&mut self) {
        for rule in [Self::name, Self::sign_kind, Self::suffix] {
            for atom in 0..self.atoms.len() {
                self.atoms[atom].kind = rule(self, atom).unwrap_or(self.kind(atom));
            }
        }
        self.judge_brackets();
    }

    /// A word between two signs stands for a quantity, as in `Λ − deaths + γR` or `birth_rate*N`.
    fn name(&self, atom: usize) -> Option<Kind> {
        if self.kind(atom) != Kind::Word {
            return None;
        }
        let (before, after) = (atom.wrapping_sub(1), atom + 1);
        let is_tight = |sign: usize| self.touches(sign) && self.touches(sign.wrapping_add(1));
        let is_arithmetic = |sign: usize| {
            self.kind(sign).is_sign()
                && !(is_tight(sign) && "-/".contains(self.sign(sign)) && self.spelled(sign) != "−")
        };
        let opens = is_arithmetic(before) || self.kind(before) == Kind::Open;
        let closes = is_arithmetic(after) || self.kind(after) == Kind::Close;
        let is_between = opens && closes && (is_arithmetic(before) || is_arithmetic(after));
        let is_code = [before, after].into_iter().any(|sign| self.sign(sign) == '*' && is_tight(sign))
            || self.sign(after) == '_' && self.kind(after) == Kind::Script(Level::Below);
        let is_derivative = self.sign(atom) == 'd' && self.sign(after) == '/' && self.spelled(after + 1) == "dt";
        let is_argument = self.kind(before) == Kind::Open && self.touches(before) && self.kind(after) == Kind::Close;
        let is_product =
            is_short_word(&self.spelled(atom)) && (is_argument || self.kind(after) == Kind::Script(Level::Below));
        (is_between || is_code || is_derivative || is_product).then_some(Kind::Name)
    }

    fn sign_kind(&self, atom: usize) -> Option<Kind> {
        let (before, after) = (self.kind_before(atom), self.kind(atom + 1));
        let (left, right) = (self.touches(atom), self.touches(atom + 1));
        match (self.kind(atom), self.sign(atom)) {
            (Kind::Operator, '*') if left && !(right && after.starts_operand()) => Some(Kind::Star),
            (Kind::Operator, '-') if self.is_leader(atom) => Some(Kind::Stop),
            (Kind::Operator, '-') if self.is_range(atom) => Some(Kind::Range),
            (Kind::Operator, '-') if left && before == Kind::Word || right && after == Kind::Word && left => {
                Some(Kind::Other)
            }
            (Kind::Operator, '-') if left && right && before == Kind::Math && self.is_loose(atom + 1) => {
                Some(Kind::Other)
            }
            (Kind::Operator, '·') if atom == 0 => Some(Kind::Other),
            (Kind::Stop, '.') if left && right && before.ends_operand() && after.starts_operand() => {
                let is_suffix =
                    after == Kind::Number || self.is_loose(atom + 1) && self.atoms[atom + 1].units.len() > 1;
                (!is_suffix && before != Kind::Math && after != Kind::Math).then_some(Kind::Operator)
            }
            (Kind::Letters | Kind::Symbol, 'x' | 'X') if before == Kind::Number && self.spelled(atom + 1) == "10" => {
                Some(Kind::Operator)
            }
            _ => None,
        }
    }

    /// Whether the dash is one of a row that leads to an equation's number.
    fn is_leader(&self, dash: usize) -> bool {
        (dash.saturating_sub(2)..=dash).any(|first| (first..first + 3).all(|atom| self.sign(atom) == '-'))
    }

    /// Whether the dash is that of `2–3` or of `0.1 - 0.5`, with nothing else to calculate.
    fn is_range(&self, dash: usize) -> bool {
        let value = |atom: usize| self.spelled(atom).replace(',', "").parse::<f64>().ok();
        let before = dash.wrapping_sub(2);
        let is_bare = self.kind(before) != Kind::Operator
            && !(self.kind(before).ends_operand() && self.touches(dash - 1))
            && self.kind(dash + 2) != Kind::Operator
            && !(self.touches(dash + 2) && self.kind(dash + 2).starts_operand());
        let rises = value(dash.wrapping_sub(1)).zip(value(dash + 1)).is_some_and(|(from, to)| from < to);
        let joins_formulas = self.spelled(dash) == "–" && self.kind_before(dash) == Kind::Math && self.touches(dash);
        is_bare && rises || joins_formulas
    }

    /// What is attached to a word, or to nothing, is no mathematics.
    fn suffix(&self, atom: usize) -> Option<Kind> {
        let is_attached = matches!(self.kind(atom), Kind::Script(_) | Kind::Star | Kind::Suffix);
        let follows_word =
            self.kind(atom) == Kind::Number && self.touches(atom) && self.kind_before(atom) == Kind::Word;
        let is_quote = self.kind(atom) == Kind::Suffix && self.sign(atom) == '′' && !self.touches(atom);
        (is_attached && !self.kind_before(atom).ends_operand() || follows_word || is_quote).then_some(Kind::Other)
    }

    /// Upright letters that may well be a word, in some language: `a`, `I`, `de`, `Si`.
    pub fn is_loose(&self, atom: usize) -> bool {
        let word = self.spelled(atom);
        let is_known = crate::syntax::names::greek_word(&word).is_some() || super::atoms::FUNCTIONS.contains(&&*word);
        let has_script = matches!(self.kind(atom + 1), Kind::Script(_) | Kind::Star | Kind::Suffix);
        self.kind(atom) == Kind::Letters
            && !is_known
            && !has_script
            && (word.chars().count() > 1 && !word.chars().skip(1).any(char::is_uppercase) || "aAIeyoéà".contains(&word))
    }

    /// Brackets around words or a statement of their own are punctuation, as is an unpaired one at a formula's edge.
    fn judge_brackets(&mut self) {
        let (mut open, mut last) = (Vec::new(), Last::default());
        for atom in 0..self.atoms.len() {
            match self.kind(atom) {
                Kind::Open => open.push(atom),
                Kind::Word | Kind::Other => last.word = Some(atom),
                Kind::Relation => last.relation = Some(atom),
                Kind::Comma => last.comma = Some(atom),
                Kind::Close => match open.pop() {
                    Some(start) if self.is_aside(start, atom, &last) => {
                        (self.atoms[start].kind, self.atoms[atom].kind) = (Kind::Other, Kind::Other);
                    }
                    None if last.relation <= last.word => self.atoms[atom].kind = Kind::Other,
                    _ => {}
                },
                _ => {}
            }
        }
        for start in open {
            if !self.touches(start) && !self.kind_before(start).is_sign() && start > 0 {
                self.atoms[start].kind = Kind::Other;
            }
        }
    }

    fn is_aside(&self, open: usize, close: usize, last: &Last) -> bool {
        let (before, after) = (self.kind_before(open), self.kind(close + 1));
        let goes_on = after.is_sign()
            || self.touches(close + 1) && (after.starts_operand() || after.ends_operand() && after != Kind::Close);
        let holds_formula = close == open + 2 && self.kind(open + 1) == Kind::Math && !self.touches(open);
        let is_item = !self.touches(close + 1) && close + 1 < self.atoms.len() && close == open + 2;
        let stands_alone =
            (open > 0 || is_item) && !before.ends_operand() && before != Kind::Open && last.comma < Some(open);
        last.word > Some(open)
            || !before.is_sign() && (last.relation > Some(open) || !goes_on && (holds_formula || stands_alone))
    }
}
