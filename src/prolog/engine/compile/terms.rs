//! Code that builds terms, takes them apart, and passes them as arguments.

use super::generator::Generator;
use super::tree::{Term, Var, vars_of};
use crate::prolog::engine::code::{Bits, Instr, Ptr, Slot};
use crate::prolog::term::Functor;

impl Generator<'_> {
    /// The variable that the term is, if this is its first occurrence.
    pub fn fresh(&self, term: &Term) -> Option<Var> {
        if let Term::Var(var) = *term { self.location(var).is_none().then_some(var) } else { None }
    }

    /// A slot that holds the term. A temporary one stays busy.
    pub fn operand(&mut self, term: &Term) -> Slot {
        if let Term::Var(var) = *term {
            return self.read(var);
        }
        let slot = self.build(term, &mut Self::spare_register);
        self.hold(slot);
        slot
    }

    /// Builds a term that is not a variable, in the slot that `target` chooses once the subterms are built.
    fn build(&mut self, term: &Term, target: &mut dyn FnMut(&mut Self) -> Slot) -> Slot {
        let Term::Struct(functor, args) = term else {
            let to = target(self);
            let instruction = match term {
                Term::Float(value) => Instr::PutFloat { to, value: *value },
                Term::Image(image) => {
                    self.images.push(image.clone());
                    Instr::PutImage { to, image: Ptr::new(&**image) }
                }
                Term::Const(value) => Instr::PutConst { to, value: *value },
                Term::Var(_) | Term::Struct(..) => unreachable!("the callers place variables"),
            };
            self.emit(instruction);
            return to;
        };
        let (busy, functor) = (self.busy, *functor);
        // From the right, so that a list needs one temporary however long it is.
        let mut built: Vec<Option<Slot>> = args
            .iter()
            .rev()
            .map(|arg| (!matches!(arg, Term::Var(_) | Term::Const(_))).then(|| self.operand(arg)))
            .collect();
        built.reverse();
        let to = if args.len() == 2 && args.iter().all(|arg| self.fresh(arg).is_none()) {
            let [first, second] = [0, 1].map(|index| built[index].unwrap_or_else(|| self.operand(&args[index])));
            let to = target(self);
            self.emit(Instr::PutPair { to, first, second, functor });
            to
        } else {
            self.build_struct(functor, args, &built, target)
        };
        self.busy = busy;
        to
    }

    fn build_struct(
        &mut self,
        functor: Functor,
        args: &[Term],
        built: &[Option<Slot>],
        target: &mut dyn FnMut(&mut Self) -> Slot,
    ) -> Slot {
        let wanted = target(self);
        let overwrites =
            wanted.as_register().is_some_and(|register| self.registers_of(vars_of(args)).contains(register));
        self.hold(wanted);
        let to = if overwrites { self.temporary() } else { wanted };
        self.emit(Instr::PutStruct { to, functor });
        for (arg, built) in args.iter().zip(built) {
            let instruction = match (arg, self.fresh(arg)) {
                (_, Some(var)) => Instr::SetVar { to: self.define(var) },
                (Term::Const(value), _) => Instr::SetConst { value: *value },
                _ => Instr::SetVal { from: built.unwrap_or_else(|| self.operand(arg)) },
            };
            self.emit(instruction);
        }
        self.emit(Instr::Move { to: wanted, from: to });
        wanted
    }

    /// Code for `left = right`. `after` holds the variables that later goals need.
    pub fn unify(&mut self, left: &Term, right: &Term, after: Bits) {
        for (side, other) in [(left, right), (right, left)] {
            if let Some(var) = self.fresh(side).filter(|&var| !other.vars().contains(var)) {
                return self.assign(var, other);
            }
        }
        let (known, pattern) = if matches!(left, Term::Var(_)) { (left, right) } else { (right, left) };
        let from = self.operand(known);
        self.live = after | pattern.vars();
        self.match_term(from, pattern);
    }

    /// Gives a variable its first value.
    fn assign(&mut self, var: Var, term: &Term) {
        if let Term::Var(other) = *term {
            let from = self.read(other);
            match self.homes[var] {
                Some(to) => {
                    self.emit(Instr::Move { to, from });
                    self.record(var, to);
                }
                None => self.state.places[var] = self.state.places[other],
            }
        } else {
            let slot = self.build(term, &mut |this| this.choose_place(var));
            self.record(var, slot);
        }
    }

    /// Unifies what is in a slot with a term. The slot is read before any other is written.
    pub fn match_term(&mut self, from: Slot, term: &Term) {
        let instruction = match term {
            Term::Const(value) => Instr::GetConst { from, value: *value },
            Term::Struct(functor, args) => return self.match_struct(from, *functor, args),
            _ => {
                self.hold(from);
                Instr::GetVal { left: from, right: self.operand(term) }
            }
        };
        self.emit(instruction);
    }

    fn match_struct(&mut self, from: Slot, functor: Functor, args: &[Term]) {
        let busy = self.busy;
        let mut nested = Vec::new();
        // Whether the argument is loaded rather than unified, and its slot.
        let mut argument = |this: &mut Self, index: usize| match (&args[index], this.fresh(&args[index])) {
            (_, Some(var)) => (true, this.define(var)),
            (Term::Var(var), _) => (false, this.read(*var)),
            _ => {
                let slot = this.temporary();
                nested.push((slot, index));
                (true, slot)
            }
        };
        if args.len() == 2 {
            let ((load_first, first), (load_second, second)) = (argument(self, 0), argument(self, 1));
            self.emit(match (load_first, load_second) {
                (true, true) => Instr::GetVarVar { from, first, second, functor },
                (true, false) => Instr::GetVarVal { from, first, second, functor },
                (false, true) => Instr::GetValVar { from, first, second, functor },
                (false, false) => Instr::GetValVal { from, first, second, functor },
            });
        } else {
            self.emit(Instr::GetStruct { from, functor });
            for (index, arg) in args.iter().enumerate() {
                let instruction = match *arg {
                    Term::Const(value) => Instr::UnifyConst { value },
                    Term::Var(var) if self.tree.occurrences[var] == 1 => Instr::UnifyVoid { count: 1 },
                    _ => match argument(self, index) {
                        (true, to) => Instr::UnifyVar { to },
                        (false, from) => Instr::UnifyVal { from },
                    },
                };
                self.emit(instruction);
            }
        }
        for (slot, index) in nested {
            slot.as_register().into_iter().for_each(|register| self.busy.remove(register));
            self.match_term(slot, &args[index]);
        }
        self.busy = busy;
    }

    /// Puts the arguments of a call in the first registers. What outlives the call must be in the frame.
    pub fn load_arguments(&mut self, args: &[Term]) {
        let busy = self.busy;
        let vars: Vec<Bits> = args.iter().map(Term::vars).collect();
        let mut waiting: Vec<usize> = (0..args.len()).collect();
        while !waiting.is_empty() {
            let needed_beside = |skipped| {
                waiting.iter().filter(|&&index| index != skipped).fold(Bits::EMPTY, |all, &index| all | vars[index])
            };
            self.live = needed_beside(usize::MAX);
            let places = &self.state.places;
            let is_ready = |&index: &usize| {
                matches!(args[index], Term::Var(var) if places[var].register == Some(index))
                    || needed_beside(index)
                        .iter()
                        .all(|var| places[var].register != Some(index) || places[var].slot.is_some())
            };
            // Terms go first, so that a new variable is made inside one and needs no cell of its own.
            let ready =
                waiting.iter().copied().filter(is_ready).min_by_key(|&index| !matches!(args[index], Term::Struct(..)));
            let index = ready.unwrap_or(waiting[0]);
            if ready.is_none() {
                let to = self.spare_register();
                self.emit(Instr::Move { to, from: Slot::register(index) });
                self.relocate(index, to.as_register());
            }
            self.busy.insert(index);
            self.load_argument(index, &args[index]);
            waiting.retain(|&other| other != index);
        }
        self.busy = busy;
    }

    /// Notes that the variables in a register are now in another, or in none.
    fn relocate(&mut self, from: usize, to: Option<usize>) {
        self.state.places.iter_mut().filter(|place| place.register == Some(from)).for_each(|place| place.register = to);
    }

    fn load_argument(&mut self, index: usize, arg: &Term) {
        let to = Slot::register(index);
        let Term::Var(var) = *arg else {
            self.build(arg, &mut |_| to);
            return self.relocate(index, None);
        };
        match self.location(var) {
            Some(from) if from == to => return,
            Some(from) => self.emit(Instr::Move { to, from }),
            None => {
                let also = if self.crossing.contains(var) { self.define(var) } else { to };
                self.emit(Instr::PutVar { to, also });
            }
        }
        self.relocate(index, None);
        if self.state.places[var].register.is_none() {
            self.record(var, to);
        }
    }
}
