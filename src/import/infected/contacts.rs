//! Which flows are transmission, and not predation or binding, which have much the same form.

use super::network::{Flow, Network, States, reachable};

/// Meeting the `agents` turns the `victim` into the `target`.
pub struct Contact {
    /// `None` where the susceptibles have been eliminated, as in `βI(N − I)`.
    pub victim: Option<usize>,
    pub agents: States,
    pub target: usize,
}

/// Something makes more of it than goes in, as cells make virus. A molecule is only released from its complex.
fn is_produced(network: &Network, state: usize) -> bool {
    let is_release = |gain: &Flow| {
        let mut losses = gain.needs.iter().flat_map(|source| network.losses(*source));
        losses.any(|loss| gain.is_part_of(loss))
    };
    let by_others = |gain: &Flow| !gain.needs.is_empty() && !gain.needs.contains(&state);
    network.gains(state).all(by_others) && !network.gains(state).all(is_release)
}

/// The state that pays for a gain of `target`. Where two do, one has to be a pathogen that is used up.
fn victim_of(network: &Network, target: usize, gain: &Flow) -> Option<usize> {
    let pays = |state: &usize| *state != target && network.losses(*state).any(|loss| loss.needs == gain.needs);
    match gain.needs.iter().copied().filter(pays).collect::<Vec<_>>()[..] {
        [only] => Some(only),
        [first, second] => match (is_produced(network, first), is_produced(network, second)) {
            (true, false) => Some(second),
            (false, true) => Some(first),
            _ => None,
        },
        _ => None,
    }
}

/// Infection moves individuals, so some state gains the very term that the victim loses.
fn moves_individuals(network: &Network, victim: usize, gain: &Flow) -> bool {
    let gains = || network.states().flat_map(|state| network.gains(state)).filter(|other| other.needs == gain.needs);
    let mut losses = network.losses(victim).filter(|loss| loss.needs == gain.needs);
    losses.any(|loss| gains().any(|other| other.shares_a_term_with(loss)))
}

/// Predators never recover or progress. They turn prey into offspring at a yield of their own, unless the model is
/// scaled, or is Lotka and Volterra's, whose prey grows without bound.
fn is_predation(network: &Network, contact: &Contact, gain: &Flow) -> bool {
    let Some(prey) = contact.victim else { return false };
    let futures = reachable(&network.successors, [contact.target]);
    let is_dead_end = futures.iter().all(|state| *state == contact.target || contact.agents.contains(state));
    let breeds = network.lives_by_breeding(prey);
    if !is_dead_end {
        false
    } else if moves_individuals(network, prey, gain) {
        let unbounded = network.flows(prey).filter(|flow| flow.needs_only(prey)).all(|flow| !flow.has_losing_term);
        breeds && (gain.is_bare || unbounded)
    } else {
        breeds || contact.agents.contains(&contact.target)
    }
}

/// The gains of `target` that need a meeting. One that needs more than another does only modulates that one.
fn meetings(network: &Network, target: usize) -> Vec<&Flow> {
    let all: Vec<&Flow> = network.gains(target).filter(|gain| gain.needs.len() > 1).collect();
    let modulates = |gain: &Flow| {
        all.iter().any(|other| other.needs.len() < gain.needs.len() && other.needs.is_subset(&gain.needs))
    };
    all.iter().copied().filter(|gain| !modulates(gain)).collect()
}

/// The gain comes from others, and dwindles as the target fills, as in `βJ(1 − I)`.
fn saturates(network: &Network, target: usize, gain: &Flow) -> bool {
    let crowded: States = gain.needs.iter().copied().chain([target]).collect();
    !gain.needs.is_empty() && crowded != gain.needs && network.losses(target).any(|loss| loss.needs == crowded)
}

/// The gain is the first term of `βJ(N − I)`, where the total `N` is a state.
fn draws_on_a_total(network: &Network, target: usize, gain: &Flow) -> bool {
    let mut crowding = network.losses(target).filter(|loss| !loss.is_linear && loss.needs.contains(&target));
    !gain.is_linear && crowding.any(|loss| !loss.needs.is_disjoint(&gain.needs) && loss.shares_a_rate_with(gain))
}

/// `βI(N − I) − γI`. It is logistic growth too, and counts only if something is also removed in proportion, and
/// the model has no other contact.
fn infects_itself(network: &Network, state: usize) -> bool {
    let own = || network.flows(state).filter(|flow| flow.needs_only(state));
    own().any(|flow| flow.is_linear && flow.has_gaining_term && flow.has_losing_term)
        && own().any(|flow| !flow.is_linear && !flow.is_gain)
}

/// Two infected states meet, and both lose to a third. Unlike molecules that bind, each has a contact that fills it.
fn co_infections(network: &Network, contacts: &[Contact]) -> Vec<Contact> {
    let filled: States = contacts.iter().map(|contact| contact.target).collect();
    let mut found = Vec::new();
    for target in network.states() {
        let joins = |gain: &&Flow| gain.needs.is_subset(&filled) && victim_of(network, target, gain).is_none();
        for gain in meetings(network, target).into_iter().filter(joins) {
            let mut agents = gain.needs.clone();
            found.push(Contact { victim: agents.pop_first(), agents, target });
        }
    }
    found
}

pub fn contacts(network: &Network) -> Vec<Contact> {
    let (mut found, mut meeting) = (Vec::new(), States::new());
    for target in network.states() {
        for gain in meetings(network, target) {
            let Some(victim) = victim_of(network, target, gain) else { continue };
            let agents = gain.needs.iter().copied().filter(|state| *state != victim).collect();
            let contact = Contact { victim: Some(victim), agents, target };
            meeting.extend([victim, target]);
            if !is_predation(network, &contact, gain) {
                found.push(contact);
            }
        }
    }
    let victims: States = found.iter().filter_map(|contact| contact.victim).collect();
    for target in network.states().filter(|state| !victims.contains(state)) {
        let has_no_victim = |gain: &&Flow| {
            saturates(network, target, gain) || !meeting.contains(&target) && draws_on_a_total(network, target, gain)
        };
        let gains = network.gains(target).filter(has_no_victim);
        found.extend(gains.map(|gain| Contact { victim: None, agents: gain.needs.clone(), target }));
    }
    found.extend(co_infections(network, &found));
    if found.is_empty() {
        let logistic = network.states().filter(|state| !meeting.contains(state) && infects_itself(network, *state));
        found.extend(logistic.map(|target| Contact { victim: None, agents: States::from([target]), target }));
    }
    found
}
