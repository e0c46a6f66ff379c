//! The overlays of beamer. A frame is read with all of them shown, but for those that replace one another in a formula.

use super::expand::Expander;
use super::token::{Kind, Token, spelled};
use super::vocabulary;

/// The longest specification, in characters.
const LONGEST: usize = 24;

impl Expander {
    /// Takes a specification such as `<2->`, if one follows.
    fn overlay(&mut self) -> Option<String> {
        let open = self.input.next_if(|token| token.is('<'))?;
        let is_part = |token: &Token| {
            matches!(token.kind, Kind::Space | Kind::Char('0'..='9' | '+' | '-' | ',' | '.' | '(' | ')'))
        };
        let inside: Vec<Token> = std::iter::from_fn(|| self.input.next_if(is_part)).take(LONGEST).collect();
        if self.input.next_if(|token| token.is('>')).is_some() {
            return Some(spelled(&inside));
        }
        self.input.insert([open].into_iter().chain(inside).collect());
        None
    }

    /// Drops the overlay after a command. Returns whether the command is dropped too, with its argument.
    pub fn skip_overlay(&mut self, name: &str) -> bool {
        if self.switches.get("@beamer") != Some(&true)
            || vocabulary::symbol(name).is_some()
            || name.ends_with("command")
        {
            return false;
        }
        let ends = self.overlay().is_some_and(|slides| !slides.ends_with('-'));
        if !(ends && name == "only" && self.in_math) {
            return false;
        }
        let shown = self.input.argument();
        if !self.input.comes(&Kind::Command("only".into())) {
            self.input.insert(shown);
        }
        true
    }
}
