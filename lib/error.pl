% Checking types and raising errors.

:- module(error, [
    must_be/2, is_of_type/2, instantiation_error/1, uninstantiation_error/1, type_error/2, domain_error/2,
    existence_error/2, permission_error/3, representation_error/1, resource_error/1, syntax_error/1, assertion/1
]).
:- meta_predicate assertion(0).

%! instantiation_error(@Culprit): Raises the error for a term that is not bound enough.
instantiation_error(_) :- throw(error(instantiation_error, _)).
%! uninstantiation_error(@Culprit): Raises the error for a term that should be unbound.
uninstantiation_error(Culprit) :- throw(error(uninstantiation_error(Culprit), _)).
%! type_error(+Type, @Culprit): Raises the error for a term of the wrong type.
type_error(Type, Culprit) :- throw(error(type_error(Type, Culprit), _)).
%! domain_error(+Domain, @Culprit): Raises the error for a value out of range.
domain_error(Domain, Culprit) :- throw(error(domain_error(Domain, Culprit), _)).
%! existence_error(+Kind, @Culprit): Raises the error for something that is missing.
existence_error(Kind, Culprit) :- throw(error(existence_error(Kind, Culprit), _)).
%! permission_error(+Action, +Kind, @Culprit): Raises the error for a forbidden action.
permission_error(Action, Kind, Culprit) :- throw(error(permission_error(Action, Kind, Culprit), _)).
%! representation_error(+Limit): Raises the error for a value past a limit.
representation_error(Limit) :- throw(error(representation_error(Limit), _)).
%! resource_error(+Resource): Raises the error for something that ran out.
resource_error(Resource) :- throw(error(resource_error(Resource), _)).
%! syntax_error(+Problem): Raises the error for a text that cannot be read.
syntax_error(Problem) :- throw(error(syntax_error(Problem), _)).

%! assertion(:Goal): Raises an error unless Goal succeeds. Binds nothing.
assertion(Goal) :- ( \+ Goal -> throw(error(assertion_failed(Goal), _)) ; true ).

%! must_be(+Type, @Term): Raises the fitting error unless is_of_type/2 holds.
must_be(Type, Term) :- ( is_of_type(Type, Term) -> true ; complain(Type, Term) ).

complain(var, Term) :- !, uninstantiation_error(Term).
complain(_, Term) :- var(Term), !, instantiation_error(Term).
complain(ground, Term) :- !, instantiation_error(Term).
complain(acyclic, Term) :- !, type_error(acyclic_term, Term).
complain(Type, Term) :- item_type(Type, Item), !,
    '$skip_list'(_, Term, End),
    ( End == [] -> maplist(must_be(Item), Term) ; var(End) -> instantiation_error(Term) ; type_error(list, Term) ).
complain(oneof(Values), Term) :- !, domain_error(oneof(Values), Term).
complain(between(Low, High), Term) :- !,
    ( integer(Low), integer(High) -> must_be(integer, Term) ; must_be(number, Term) ),
    domain_error(between(Low, High), Term).
complain(Type, Term) :- memberchk(Type, [nonneg, positive_integer, negative_integer]), \+ integer(Term), !,
    type_error(integer, Term).
complain(list_or_partial_list, Term) :- !, type_error(list, Term).
complain(boolean, Term) :- !, type_error(bool, Term).
complain(Type, Term) :- type_error(Type, Term).

item_type(list, any).
item_type(proper_list, any).
item_type(list(Type), Type).
item_type(chars, char).
item_type(codes, code).

%! is_of_type(+Type, @Term): Term is of a type such as `integer`, `nonneg`, `boolean`, `list(T)` or `oneof(Values)`.
is_of_type(Type, Term) :-
    (   var(Type) -> instantiation_error(Type)
    ;   test(Type, Term, Test) -> call(Test)
    ;   existence_error(type, Type)
    ).

test(any, _, true).
test(var, X, var(X)).
test(nonvar, X, nonvar(X)).
test(ground, X, ground(X)).
test(acyclic, X, acyclic_term(X)).
test(atom, X, atom(X)).
test(symbol, X, atom(X)).
test(atomic, X, atomic(X)).
test(callable, X, callable(X)).
test(compound, X, compound(X)).
test(number, X, number(X)).
test(float, X, float(X)).
test(rational, X, rational(X)).
test(integer, X, integer(X)).
test(nonneg, X, in_range(0, inf, X)).
test(positive_integer, X, in_range(1, inf, X)).
test(negative_integer, X, ( integer(X), X < 0 )).
test(code, X, in_range(0, 0x10ffff, X)).
test(between(Low, High), X, in_range(Low, High, X)).
test(char, X, ( atom(X), atom_length(X, 1) )).
test(boolean, X, one_of([true, false], X)).
test(bool, X, one_of([true, false], X)).
test(oneof(Values), X, one_of(Values, X)).
test(pair, X, subsumes_term(_-_, X)).
test(list, X, is_list(X)).
test(proper_list, X, is_list(X)).
test(list_or_partial_list, X, list_or_partial_list(X)).
test(list(Type), X, list_of(Type, X)).
test(chars, X, list_of(char, X)).
test(codes, X, list_of(code, X)).
test(text, X, once(( atom(X) ; list_of(char, X) ; list_of(code, X) ))).
test(string, X, is_of_type(text, X)).

in_range(Low, High, X) :- ( ( float(Low) ; float(High) ) -> number(X) ; integer(X) ), X >= Low, X =< High.
one_of(Values, X) :- nonvar(X), \+ \+ memberchk(X, Values).
list_of(Type, X) :- is_list(X), maplist(is_of_type(Type), X).
list_or_partial_list(X) :- '$skip_list'(_, X, End), ( var(End) -> true ; End == [] ).
