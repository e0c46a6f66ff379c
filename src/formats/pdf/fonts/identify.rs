//! Decides which character each glyph of a font is.
//!
//! A font's word is taken only where the shapes bear it out. Its names and Unicode values are one account of it, and
//! each fixed encoding is another. The account that fits most glyphs names those that it fits; shape names the rest.

use super::names::{self, Encoding};
use super::references::{self, Face, Match};
use super::shape::Shape;
use std::cell::OnceCell;
use std::ops::RangeInclusive;
use unicode_normalization::UnicodeNormalization;

/// Up to this distance a shape is plainly the character, whatever else it resembles.
const PLAIN: f32 = 0.075;
/// Up to this distance a shape may be named with no other evidence.
pub const NEAR: f32 = 0.2;
/// Beyond this distance a shape is not even guessed.
pub const FAR: f32 = 0.3;
/// Beyond this distance from every letter, a shape is taken for none.
const LETTERLIKE: f32 = 0.5;
/// The lead over every other character that makes a shape's reading sure.
pub const LEAD: f32 = 0.025;

/// A glyph, and what its font says about it.
pub struct Evidence {
    pub shape: Shape,
    pub by_name: Option<char>,
    pub by_unicode: Option<char>,
    pub code: Option<u8>,
    advance: f32,
    ranking: OnceCell<Vec<Match>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Identity {
    Sure(char, Face),
    Guessed(char, Face),
    UnknownLetter,
    UnknownSign,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Account {
    Names,
    Unicode,
    SmallCapitals,
    Fixed(Encoding),
}

/// How well an account is borne out by its font as a whole.
#[derive(Clone, Copy, PartialEq)]
enum Trust {
    Low,
    /// The font has too few glyphs to tell.
    Untried,
    Fair,
    High,
}

impl Evidence {
    pub fn new(shape: Shape, advance: f32, by_name: Option<char>, by_unicode: Option<char>, code: Option<u8>) -> Self {
        Self { shape, advance, by_name, by_unicode, code, ranking: OnceCell::new() }
    }

    fn ranking(&self) -> &[Match] {
        self.ranking.get_or_init(|| references::ranking(&self.shape))
    }

    fn least_distance(&self) -> f32 {
        self.ranking().first().map_or(f32::MAX, |best| best.distance)
    }

    fn looks_like(&self, characters: RangeInclusive<char>) -> bool {
        self.ranking().first().is_some_and(|best| characters.contains(&best.reference.character))
    }

    fn claim(&self, account: Account) -> Option<char> {
        match account {
            Account::Names => self.by_name.or(self.by_unicode),
            Account::Unicode => self.by_unicode.or(self.by_name),
            Account::SmallCapitals => self.claim(Account::Names).map(|letter| letter.to_ascii_uppercase()),
            Account::Fixed(encoding) => encoding.character(self.code?),
        }
    }

    /// Whether the shape is within `slack` of being most like the claimed character. `None` if there is no telling.
    fn bears_out(&self, claimed: char, slack: f32) -> Option<bool> {
        let Some(fit) = self.fit(names::plain(claimed).0) else {
            return match claimed {
                // Letters with accents, and those of other scripts, have no shapes on record and may be like ones that have.
                'Ð' | 'ð' | 'Þ' | 'þ' | 'ß' | 'Ø' | 'ø' => (self.least_distance() < PLAIN).then_some(false),
                'À'..='ſ' | 'Ḁ'..='ỿ' => self.is_like_the_base_of(claimed),
                'Ѐ'..='ӿ' | '\u{3000}'..='\u{d7a3}' => Some(true),
                '\u{590}'..='\u{6ff}' | '\u{900}'..='\u{97f}' | '\u{e00}'..='\u{e7f}' => {
                    Some(self.least_distance() > 0.13)
                }
                _ => (self.least_distance() < PLAIN).then_some(false),
            };
        };
        // However well the rest of its font is named, a glyph that is plainly one character is not another.
        let slack = |least: f32| if least < PLAIN { slack.min(0.1) } else { slack };
        Some(fit.distance < PLAIN || fit.distance < self.least_distance() + slack(self.least_distance()))
    }

    /// Some fonts of Greek letters call them by the names of accented ones, as ı for δ.
    fn is_like_the_base_of(&self, accented: char) -> Option<bool> {
        let base = if accented == 'ı' { 'i' } else { accented.nfd().next()? };
        match self.ranking().first() {
            Some(best) if best.distance < PLAIN => Some(best.reference.character == base && best.distance > 0.03),
            Some(best) if best.distance < NEAR && is_greek_letter(best.reference.character) => None,
            _ => Some(true),
        }
    }

    fn is_among_the_likeliest(&self, claimed: char) -> bool {
        match self.fit(names::plain(claimed).0) {
            Some(fit) => fit.distance < self.least_distance() + LEAD,
            None => self.bears_out(claimed, LEAD) == Some(true),
        }
    }

    /// Whether the glyph is said to be this character and looks it, or looks it more than some other glyph does.
    fn is_plainly(&self, character: char, other_distance: f32) -> bool {
        let is_claimed = self.claim(Account::Names).is_some_and(|claimed| names::plain(claimed).0 == character);
        let Some(fit) = self.fit(character).filter(|fit| fit.distance < NEAR) else { return false };
        let leads = || {
            self.ranking()
                .iter()
                .all(|rival| rival.reference.character == character || rival.distance > fit.distance + LEAD)
        };
        is_claimed && fit.distance < self.least_distance() + LEAD || fit.distance < other_distance + LEAD && leads()
    }

    /// Fonts disagree on which epsilon and which phi is which, so the shape decides.
    fn fit(&self, character: char) -> Option<Match> {
        let twins = [['ε', 'ϵ'], ['φ', 'ϕ']].into_iter().find(|twins| twins.contains(&character));
        let Some(twins) = twins else { return references::fit(&self.shape, character) };
        let fits = twins.into_iter().filter_map(|twin| references::fit(&self.shape, twin));
        fits.min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    fn as_claimed(&self, claimed: char) -> Identity {
        let (character, face) = names::plain(claimed);
        let fit = self.fit(character).map(|fit| fit.reference);
        let face = face.or(fit.map(|known| known.face)).unwrap_or_default();
        Identity::Sure(fit.map_or(character, |known| known.character), face)
    }
}

/// The share of the glyphs that bear an account out. One that it has no word for counts as half against it.
fn support(glyphs: &[Evidence], account: Account) -> f32 {
    let votes = glyphs.iter().map(|glyph| match glyph.claim(account).map(|claimed| glyph.bears_out(claimed, 0.06)) {
        Some(Some(true)) => (1.0, 1.0),
        Some(Some(false)) => (0.0, 1.0),
        Some(None) => (0.15, 0.25),
        None => (0.0, 0.5),
    });
    let (agreed, asked) = votes.fold((0.0, 0.0), |sum, vote| (sum.0 + vote.0, sum.1 + vote.1));
    agreed / asked
}

/// The account that fits the font best, and its support.
fn best_account(glyphs: &[Evidence]) -> (Account, f32) {
    let mut best = (Account::Names, support(glyphs, Account::Names));
    let others = [Account::Unicode, Account::SmallCapitals].into_iter().chain(Encoding::ALL.map(Account::Fixed));
    for account in others {
        if best.1 < 0.9 {
            let share = support(glyphs, account);
            best = if share > best.1 + 0.02 { (account, share) } else { best };
        }
    }
    best
}

/// `kin` are the glyphs of all the fonts that have this one's name, since a file may hold a font in several parts.
pub fn identify(glyphs: &[Evidence], kin: &[&Evidence]) -> Vec<Identity> {
    let (account, share) = best_account(glyphs);
    let account = if account == Account::SmallCapitals { Account::Names } else { account };
    let trust = match share {
        0.85.. if glyphs.len() >= 4 => Trust::High,
        0.55.. if glyphs.len() >= 4 => Trust::Fair,
        0.55.. => Trust::Untried,
        _ => Trust::Low,
    };
    let claimed: Vec<Option<Identity>> = glyphs.iter().map(|glyph| by_claim(glyph, account, trust)).collect();
    let greek = is_greek(glyphs, &claimed);

    let named =
        glyphs.iter().zip(&claimed).map(|(glyph, claimed)| claimed.unwrap_or_else(|| by_shape(glyph, greek, kin)));
    let mut identities: Vec<Identity> = named.collect();
    keep_letters_apart(glyphs, &claimed, &mut identities);
    identities
}

fn by_claim(glyph: &Evidence, account: Account, trust: Trust) -> Option<Identity> {
    let own = [Account::Names, Account::Unicode].map(|account| (account, Trust::Low));
    [(account, trust)].into_iter().chain(own).find_map(|(account, trust)| {
        let claimed = glyph.claim(account).filter(|claimed| is_believed(glyph, *claimed, account, trust))?;
        Some(glyph.as_claimed(claimed))
    })
}

/// The better an account fits the font, the more it takes to overrule it for one glyph.
fn is_believed(glyph: &Evidence, claimed: char, account: Account, trust: Trust) -> bool {
    if matches!(claimed, '\u{e000}'..='\u{f8ff}' | '\u{fffd}') || claimed.is_control() {
        return false;
    }
    // Wrong maps give Latin letters and accents. Any other is named so on purpose.
    let is_deliberate = claimed >= '\u{300}' && !matches!(account, Account::Fixed(_));
    let slack = match trust {
        Trust::High => 0.25,
        _ if is_deliberate => 0.08,
        Trust::Fair => 0.08,
        Trust::Untried => return glyph.is_among_the_likeliest(claimed),
        Trust::Low => return false,
    };
    match glyph.bears_out(claimed, slack) {
        Some(borne_out) => {
            borne_out || trust == Trust::High && glyph.bears_out(claimed.to_ascii_uppercase(), LEAD) == Some(true)
        }
        None => {
            trust == Trust::High
                || is_deliberate && matches!(claimed, '\u{370}'..='\u{3ff}' | '\u{2000}'..='\u{2bff}' | 'ﬀ'..='ﬅ')
        }
    }
}

fn is_greek_letter(character: char) -> bool {
    matches!(character, 'Α'..='ϵ')
}

/// Whether the font's small letters are Greek rather than Latin, which settles ν against v and κ against k.
fn is_greek(glyphs: &[Evidence], claimed: &[Option<Identity>]) -> bool {
    let likeliest = glyphs.iter().zip(claimed).filter_map(|(glyph, claimed)| match claimed {
        Some(Identity::Sure(character, _)) => Some(*character),
        _ => match glyph.ranking() {
            [best, next, ..] if next.distance < best.distance + LEAD => None,
            ranking => ranking.first().map(|best| best.reference.character),
        },
    });
    let (greek, latin): (Vec<char>, Vec<char>) =
        likeliest.filter(|c| c.is_lowercase()).partition(|c| is_greek_letter(*c));
    greek.len() >= 3 * latin.len()
}

/// Characters that are read alike, so that doubt between them is no doubt.
fn mean_the_same(a: char, b: char) -> bool {
    ["·•", "*⋆", "'’′´", "⎛⎧", "⎝⎩", "⎞⎫", "⎠⎭", "√⎷", "□■", "→\u{20d7}"]
        .iter()
        .any(|set| set.contains(a) && set.contains(b))
}

/// A plain bar comes in any length: lying, it is a minus sign or part of a rule; standing, part of a tall bracket.
fn as_bar(shape: &Shape) -> Option<char> {
    let is_solid = shape.straightness() > 0.85;
    if shape.height() < 0.1 && shape.width > 0.18 || is_solid && shape.height() < 0.07 {
        return Some(if (0.12..0.4).contains(&shape.bottom) { '-' } else { '¯' });
    }
    (is_solid && shape.width < 0.13 && shape.height() > 0.28).then_some('|')
}

/// The characters that a shape may be, the likeliest first, by its own look and by the company that it keeps.
fn candidates(glyph: &Evidence, is_greek_font: bool, kin: &[&Evidence]) -> Vec<Match> {
    let mut ranking = glyph.ranking().to_vec();
    if ranking.get(1).is_some_and(|next| next.distance < ranking[0].distance + 2.0 * LEAD) {
        let others: Vec<&Evidence> = kin.iter().copied().filter(|other| !std::ptr::eq(*other, glyph)).collect();
        for candidate in ranking.iter_mut().take(4) {
            let leads = rarity(candidate, is_greek_font, &others) + unlikeness_to_kin(glyph, candidate, &others);
            candidate.distance += leads * LEAD;
        }
        ranking.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    }
    ranking
}

/// How much less to be expected a character is than those that it resembles, in leads.
fn rarity(candidate: &Match, is_greek_font: bool, kin: &[&Evidence]) -> f32 {
    let is_for_formulas = || kin.iter().any(|other| other.looks_like('α'..='ω'));
    match candidate.reference.character {
        'a'..='z' if is_greek_font => 2.5,
        'l' | 'o' if candidate.reference.face == Face::Upright && is_for_formulas() => 2.0,
        'O' | 'ι' | 'υ' | 'ς' | 'ϖ' | 'ϱ' => 1.5,
        _ => 0.0,
    }
}

/// A font's digits are of one width, and its small sizes are more like its own large ones than like any other font's.
fn unlikeness_to_kin(glyph: &Evidence, candidate: &Match, kin: &[&Evidence]) -> f32 {
    let character = candidate.reference.character;
    let is_a_digit_as_wide =
        |other: &&Evidence| (other.advance - glyph.advance).abs() < 0.002 && other.looks_like('2'..='9');
    let by_width = if character.is_ascii_digit() && kin.iter().any(is_a_digit_as_wide) { -2.0 } else { 0.0 };
    let unlike =
        |other: &&Evidence| other.shape.stroke_distance(&glyph.shape) + other.shape.place_distance(&glyph.shape);
    let namesakes = kin.iter().filter(|other| other.is_plainly(character, candidate.distance));
    by_width + namesakes.map(unlike).reduce(f32::min).map_or(0.0, |nearest| if nearest < 0.045 { -1.0 } else { 1.0 })
}

fn by_shape(glyph: &Evidence, is_greek_font: bool, kin: &[&Evidence]) -> Identity {
    if let Some(bar) = as_bar(&glyph.shape) {
        return Identity::Sure(bar, Face::Upright);
    }
    let ranking = candidates(glyph, is_greek_font, kin);
    let Some(best) = ranking.first() else { return Identity::UnknownSign };
    let (character, face) = (best.reference.character, best.reference.face);
    let rivals = |lead: f32| {
        let near = ranking[1..].iter().take_while(move |rival| rival.distance < best.distance + lead);
        near.map(|rival| rival.reference.character).filter(|rival| !mean_the_same(character, *rival))
    };
    let is_letter = character.is_alphabetic() && rivals(LEAD).all(char::is_alphabetic);
    let leads = |lead: f32| rivals(lead).next().is_none();
    match best.distance {
        ..NEAR if leads(LEAD) => Identity::Sure(character, face),
        ..FAR if is_letter && leads(2.0 * LEAD) => Identity::Sure(character, face),
        ..NEAR => Identity::Guessed(character, face),
        ..FAR if is_letter || leads(LEAD) => Identity::Guessed(character, face),
        ..LETTERLIKE if is_letter => Identity::UnknownLetter,
        _ => Identity::UnknownSign,
    }
}

/// Two different shapes in one font are two symbols. If both were given one letter, the worse fit loses its name.
fn keep_letters_apart(glyphs: &[Evidence], claimed: &[Option<Identity>], identities: &mut [Identity]) {
    let letter = |identity: Identity| match identity {
        Identity::Sure(letter, face) | Identity::Guessed(letter, face) if letter.is_alphabetic() => {
            Some((letter, face))
        }
        _ => None,
    };
    for index in (0..glyphs.len()).filter(|index| claimed[*index].is_none()) {
        let (glyph, Some(name)) = (&glyphs[index], letter(identities[index])) else { continue };
        let mut namesakes = (0..glyphs.len()).filter(|other| letter(identities[*other]) == Some(name));
        let has_a_better_namesake = namesakes.any(|other| {
            (claimed[other].is_some() || glyphs[other].least_distance() < glyph.least_distance())
                && glyph.shape.stroke_distance(&glyphs[other].shape) > PLAIN
        });
        if has_a_better_namesake && glyph.least_distance() > 0.05 {
            identities[index] = Identity::UnknownLetter;
        }
    }
}
