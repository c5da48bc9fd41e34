//! What a machine knows before any built-in is registered.

use super::code::routines;
use super::{Machine, Module, PredicateId};
use crate::prolog::term::{Functor, atoms};

/// The predicates of the ISO standard and its corrigenda, by arity.
const STANDARD: [&str; 9] = [
    "! true fail false repeat halt nl flush_output at_end_of_stream",
    "call once \\+ throw halt var nonvar atom number atomic integer float compound callable ground acyclic_term \
     asserta assertz retract retractall abolish current_predicate current_input current_output set_input set_output \
     close flush_output at_end_of_stream get_char peek_char put_char nl get_code peek_code put_code get_byte \
     peek_byte put_byte read write writeq write_canonical",
    ", ; -> *-> = \\= == \\== @< @> @=< @>= =.. is < > =< >= =:= =\\= call unify_with_occurs_check subsumes_term \
     copy_term term_variables sort keysort clause close stream_property set_stream_position get_char peek_char \
     put_char get_code peek_code put_code get_byte peek_byte put_byte read read_term write writeq write_canonical \
     write_term char_conversion current_char_conversion atom_length atom_chars atom_codes char_code number_chars \
     number_codes set_prolog_flag current_prolog_flag",
    "call catch compare functor arg findall bagof setof open read_term write_term op current_op atom_concat",
    "call open",
    "call sub_atom",
    "call",
    "call",
    "call",
];

impl PredicateId {
    /// Calls a goal in a context, as `call/1` does.
    pub(super) const CALL_GOAL: Self = Self(0);
    /// Runs a converted body in a context, cutting to a level.
    pub(super) const CALL_BODY: Self = Self(1);
}

impl Machine {
    pub(super) fn boot(&mut self) {
        let modules = [atoms::SYSTEM, atoms::USER].map(|name| self.module(name));
        debug_assert_eq!(modules, [Module::SYSTEM, Module::USER]);
        self.mark_library(Module::SYSTEM);
        for routine in [routines::call_goal(), routines::call_body()] {
            self.new_hidden_predicate(routine);
        }
        for (arity, names) in STANDARD.iter().enumerate() {
            let functors =
                names.split_whitespace().map(|name| Functor::new(self.heap.atoms.intern_pinned(name), arity));
            self.database.protected.extend(functors);
        }
        self.global_address(atoms::DERIVATION);
    }
}
