//! Tries edits, cheapest first: each is screened at a few points, and the first to pass is checked as a claim.

use super::edits::{Change, Edit, Stock};
use super::valued::{Probes, Valued};
use super::{Diagnosis, Repair, Slip};
use crate::algebra::Num;
use crate::check::{Checker, Screen, Target, Verdict};
use crate::paper::{At, Claim, Kind, Sense};
use crate::syntax::{Expr, Span};
use Diagnosis::*;
use std::cell::Cell;
use std::ops::ControlFlow::{self, Break, Continue};

const SINGLE: [Diagnosis; 8] =
    [StraySymbol, SignSlip, WrongSymbol, ExtraFactor, MissingFactor, MisplacedBracket, MissingTerm, Other];
/// Evaluations spent on one kind of slip in one formula, and on one pair of kinds.
const SCREENINGS: usize = 1_000_000;
const PAIR_SCREENINGS: usize = 120_000;
/// Edits of one claim that are checked in full.
const CHECKS: usize = 40;
/// Two edits turn a shorter formula into almost anything.
const SHORTEST_FOR_PAIRS: usize = 4;

/// A formula put right, with the verdict of the whole claim if that was checked.
struct Mended {
    formula: Expr,
    slips: Vec<Slip>,
    verdict: Option<Verdict>,
}

pub struct Mender<'a, 'm> {
    checker: &'a Checker<'m>,
    claim: &'a Claim,
    screens: &'a [Screen],
    checks: Cell<usize>,
    /// Whether to try missing and extra terms, of which there are many and one often fits by chance.
    pub terms: bool,
}

/// One screen, at work on one printed formula.
struct Sieve<'a> {
    screen: &'a Screen,
    slot: usize,
    /// How far the printed formula is from the threshold at each probe.
    distances: Vec<f64>,
    left: Cell<usize>,
}

impl Sieve<'_> {
    fn passes(&self, probes: usize, value: impl Fn(usize) -> Num) -> bool {
        match &self.screen.target {
            Target::Test(test) if probes == 1 => test(self.slot, &[value(0)]),
            Target::Test(test) => test(self.slot, &(0..probes).map(value).collect::<Vec<_>>()),
            Target::Threshold(level) => (0..probes).all(|probe| {
                (value(probe).float() - *level as f64).abs() <= 1e-7 * self.distances[probe].min(1e6) + 1e-10
            }),
        }
    }

    /// Counts against the budget.
    fn admits<T>(&self, tree: &Valued, edit: &Edit) -> ControlFlow<Option<T>, bool> {
        let cost = if let Change::Tree(new) = &edit.change {
            8 + new.items.len().max(tree.nodes[edit.node].expr.items.len()) * 2
        } else {
            1
        };
        let Some(left) = self.left.get().checked_sub(cost * tree.probes.count()) else { return Break(None) };
        self.left.set(left);
        Continue(self.passes(tree.probes.count(), |probe| edit.value(tree, probe)))
    }
}

impl<'a, 'm> Mender<'a, 'm> {
    pub fn new(checker: &'a Checker<'m>, claim: &'a Claim, screens: &'a [Screen]) -> Self {
        Self { checker, claim, screens, checks: Cell::new(CHECKS), terms: true }
    }

    fn verdict(&self, printed: Vec<Expr>) -> Option<Verdict> {
        self.checks.set(self.checks.get().checked_sub(1)?);
        let claim = self.claim.with_printed(printed);
        let verdict = self.checker.verdict(&claim);
        // A verdict short of proof or refutation took a whole budget and a whole search.
        if matches!(verdict, Verdict::Supported | Verdict::Undecided) {
            self.checks.update(|left| left.saturating_sub(CHECKS / 2));
        }
        Some(verdict).filter(|verdict| *verdict <= Verdict::Supported && !self.is_vacuous(&claim))
    }

    /// A sufficient condition that never holds, or a necessary one that always does, is right and corrects nothing.
    fn is_vacuous(&self, claim: &Claim) -> bool {
        let (premise, conclusion) = match (claim.sense, &claim.printed[..]) {
            (Sense::If, [condition]) => (condition.clone(), Expr::truth(false)),
            (Sense::OnlyIf, [condition]) => (Expr::truth(true), condition.clone()),
            _ => return false,
        };
        let implication = Claim {
            subject: Some(premise),
            given: claim.given.clone(),
            symbols: claim.symbols.clone(),
            ..Claim::new(
                Kind::Implication,
                claim
                    .at
                    .clone()
                    .filter(|at| *at == At::DiseaseFree || claim.sense == Sense::If && claim.kind == Kind::Stability),
            )
        };
        self.checker.verdict(&implication.with_printed(vec![conclusion])) != Verdict::Erratum
    }

    /// Residues where the formulas have them, and floats otherwise.
    fn probes(&self, screen: &Screen) -> Probes<'m> {
        let convert = |change: fn(&Num) -> Num| {
            let values = screen.probes.iter().map(|probe| probe.iter().map(change).collect()).collect();
            Probes::new(self.checker.model, values, matches!(screen.target, Target::Threshold(_)))
        };
        let floats = screen.probes.iter().flatten().any(|value| matches!(value, Num::Float(_)));
        let residues = (!floats).then(|| convert(|value| Num::modular(0) + value));
        let defined = |probes: &Probes| {
            self.claim
                .printed
                .iter()
                .all(|formula| matches!(probes.value(formula, 0), Num::Modular(..) | Num::Exact(_)))
        };
        residues.filter(defined).unwrap_or_else(|| convert(|value| Num::Float(value.float())))
    }

    /// A claim of one formula is checked at once, since it may pass a screen and still be false, or point the wrong way.
    fn confirmed(&self, sieve: &Sieve, part: Expr, mut slips: Vec<Slip>) -> Option<Mended> {
        let [whole] = &self.claim.printed[..] else { return Some(Mended { formula: part, slips, verdict: None }) };
        let formula = if sieve.screen.right_side { whole.with_child(1, part) } else { part };
        if let Some(verdict) = self.verdict(vec![formula.clone()]) {
            return Some(Mended { formula, slips, verdict: Some(verdict) });
        }
        let mut reversed = self.unscreened(&formula, &[ReversedInequality]).filter(|_| slips.len() < 2)?;
        slips.append(&mut reversed.slips);
        Some(Mended { slips, ..reversed })
    }

    /// For edits so few that each can be checked in full. Only a proof counts here.
    fn unscreened(&self, formula: &Expr, kinds: &[Diagnosis]) -> Option<Mended> {
        let probes = Probes::new(self.checker.model, Vec::new(), false);
        let (tree, stock) = (Valued::new(&probes, formula), Stock::new(self.checker.model, self.claim, &probes));
        kinds.iter().find_map(|kind| {
            let found = stock.edits(&tree, *kind, false, &mut |edit| {
                let formula = edit.applied(&tree);
                match self.verdict(vec![formula.clone()]) {
                    Some(Verdict::Verified) => {
                        Break(Mended { formula, slips: vec![edit.slip(0, *kind)], verdict: Some(Verdict::Verified) })
                    }
                    _ => Continue(()),
                }
            });
            found.break_value()
        })
    }

    fn last_edit(
        &self,
        sieve: &Sieve,
        stock: &Stock,
        tree: &Valued,
        (kind, rich): (Diagnosis, bool),
        first: Option<&dyn Fn() -> Slip>,
    ) -> ControlFlow<Option<Mended>> {
        stock.edits(tree, kind, rich, &mut |edit| {
            if !sieve.admits(tree, &edit)? {
                return Continue(());
            }
            let slips = first.map(|slip| slip()).into_iter().chain([edit.slip(sieve.slot, kind)]).collect();
            self.confirmed(sieve, edit.applied(tree), slips).map_or(Continue(()), |mended| Break(Some(mended)))
        })
    }

    fn mended(&self, sieve: &Sieve, stock: &Stock, tree: &Valued, pairs: bool) -> Option<Mended> {
        let attempt = |search: &dyn Fn() -> ControlFlow<Option<Mended>>| {
            sieve.left.set(if pairs { PAIR_SCREENINGS } else { SCREENINGS });
            search().break_value().flatten()
        };
        if !pairs {
            // `ab + c` is more often `a(b + c)` without its brackets than `ab + ac` without a factor.
            let kinds =
                SINGLE.into_iter().filter(|kind| self.terms || ![MissingTerm, Other].contains(kind)).flat_map(|kind| {
                    (kind == MissingFactor).then_some((MisplacedBracket, false)).into_iter().chain([(kind, true)])
                });
            return kinds.into_iter().find_map(|kind| attempt(&|| self.last_edit(sieve, stock, tree, kind, None)));
        }
        let kinds = &SINGLE[..if tree.nodes[0].expr.size() < SHORTEST_FOR_PAIRS { 1 } else { 7 }];
        let mut orders: Vec<(usize, usize)> =
            (0..kinds.len()).flat_map(|first| (first..7).map(move |second| (first, second))).collect();
        orders.sort_by_key(|(first, second)| (*first > 0, first + second));
        orders.into_iter().find_map(|(first, second)| {
            attempt(&|| {
                stock.edits(tree, SINGLE[first], SINGLE[first] != MissingTerm, &mut |edit| {
                    sieve.left.set(sieve.left.get().saturating_sub(tree.nodes.len()));
                    sieve.admits(tree, &edit)?;
                    let changed = Valued::new(tree.probes, &edit.applied(tree));
                    self.last_edit(
                        sieve,
                        stock,
                        &changed,
                        (SINGLE[second], SINGLE[second] != MissingTerm),
                        Some(&|| edit.slip(sieve.slot, SINGLE[first])),
                    )
                })
            })
        })
    }

    /// Each formula that fails the screen, mended if it can be.
    fn through(&self, screen: &Screen, pairs: bool) -> Vec<(usize, Option<Mended>)> {
        let probes = self.probes(screen);
        let stock = Stock::new(self.checker.model, self.claim, &probes);
        let mut wrong = Vec::new();
        for (slot, formula) in self.claim.printed.iter().enumerate() {
            let part = if screen.right_side { formula.child(1) } else { formula };
            let values: Vec<Num> = (0..probes.count()).map(|probe| probes.value(part, probe)).collect();
            let level = if let Target::Threshold(level) = screen.target { level as f64 } else { 0.0 };
            let sieve = Sieve {
                screen,
                slot,
                distances: values.iter().map(|value| (value.float() - level).abs()).collect(),
                left: Cell::new(0),
            };
            if !sieve.passes(probes.count(), |probe| values[probe].clone()) {
                let tree = Valued::new(&probes, part);
                wrong.push((
                    slot,
                    self.mended(&sieve, &stock, &tree, false)
                        .or_else(|| pairs.then(|| self.mended(&sieve, &stock, &tree, true))?),
                ));
            }
        }
        wrong
    }

    /// The repair by edits alone. A formula that no edit mends has a slip that points nowhere, and the correction
    /// is then marked an erratum. `suspects` are the formulas to blame if no screen finds any.
    pub fn repair(&self, suspects: &[usize], pairs: bool) -> Repair {
        let (claim, mut best) = (self.claim, Vec::new());
        let unmended = |wrong: &Vec<(usize, Option<Mended>)>| {
            (wrong.iter().filter(|(_, mended)| mended.is_none()).count(), wrong.len())
        };
        for screen in self.screens {
            let wrong = self.through(screen, pairs);
            if !wrong.is_empty() && (best.is_empty() || unmended(&wrong) < unmended(&best)) {
                best = wrong;
            }
            if unmended(&best) == (0, 1) {
                break;
            }
        }
        if best.is_empty() {
            best = suspects.iter().map(|slot| (*slot, None)).collect();
        }
        if let ([(_, slot @ None)], [formula], false) = (&mut best[..], &claim.printed[..], pairs || claim.numeric) {
            // Some change of sign makes almost any one-sided claim true, and shows nothing.
            let two_sided =
                [Kind::Stability, Kind::Existence, Kind::Equivalence, Kind::RouthHurwitz, Kind::Bifurcation]
                    .contains(&claim.kind);
            let by_sign = two_sided && claim.sense == Sense::Iff;
            *slot =
                self.unscreened(formula, &[ReversedInequality, StraySymbol, SignSlip][..if by_sign { 3 } else { 2 }]);
        }
        let (mut printed, mut slips, mut verdict) = (claim.printed.clone(), Vec::new(), None);
        let complete = unmended(&best).0 == 0;
        for (slot, mended) in best {
            let whole = || Mended { formula: printed[slot].clone(), slips: vec![self.whole(slot)], verdict: None };
            let mended = mended.unwrap_or_else(whole);
            (printed[slot], verdict) = (mended.formula, mended.verdict);
            slips.extend(mended.slips);
        }
        let verdict = verdict.or_else(|| complete.then(|| self.verdict(printed.clone())).flatten());
        // Without a verdict the partial repair is kept for `completed`, marked as still wrong.
        let correction =
            Some((printed, verdict.unwrap_or(Verdict::Erratum))).filter(|_| verdict.is_some() || !complete);
        Repair { diagnosis: leading(&slips), shown: claim.printed.clone(), slips, correction, cause: None }
    }

    /// A formula that is wrong in no small way.
    fn whole(&self, slot: usize) -> Slip {
        let strays = self.claim.strays(self.checker.model, &self.claim.printed[slot]);
        let names: Vec<String> = strays.iter().map(|name| crate::syntax::names::unicode(name)).collect();
        let description =
            if names.is_empty() { String::new() } else { format!("{} does not belong", names.join(", ")) };
        let diagnosis = if names.is_empty() { Other } else { StraySymbol };
        Slip {
            slot,
            diagnosis,
            at: Span::default(),
            description,
            names: strays.into_iter().map(str::to_owned).collect(),
        }
    }

    /// Puts derived formulas where edits did not serve.
    pub fn completed(&self, mut repair: Repair) -> Repair {
        let mut slots: Vec<usize> = repair.slips.iter().map(|slip| slip.slot).collect();
        slots.dedup();
        let unmended = repair.slips.iter().filter(|slip| slip.at.is_empty()).map(|slip| slip.slot).collect();
        let partial = repair.correction.take().map(|(printed, _)| (self.claim.with_printed(printed), unmended));
        for (attempt, (claim, wrong)) in
            partial.into_iter().map(|own| (0, own)).chain([(1, (self.claim.clone(), slots.clone()))])
        {
            let mut derived = self.checker.derived(&claim, &wrong).unwrap_or_default().into_iter();
            repair.correction = derived.find_map(|printed| Some((printed.clone(), self.verdict(printed)?)));
            if attempt == 1 {
                repair.slips = slots.iter().map(|slot| self.whole(*slot)).collect();
            }
            if repair.correction.is_some() || wrong == slots {
                break;
            }
        }
        Repair { diagnosis: leading(&repair.slips), ..repair }
    }
}

/// An undeclared name outranks whatever else is wrong.
fn leading(slips: &[Slip]) -> Diagnosis {
    slips
        .iter()
        .map(|slip| slip.diagnosis)
        .min_by_key(|diagnosis| (*diagnosis != StraySymbol, *diagnosis == Other))
        .unwrap_or(Other)
}
