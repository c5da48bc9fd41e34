% Showing a program's clauses.

:- module(listing, [listing/0, listing/1]).
:- meta_predicate listing(:).

%! listing: Writes every predicate of the module `user`.
listing :- listing(user:_).

%! listing(:Predicates): Writes the clauses of `Name`, `Name/Arity`, or a list of those.
listing(Qualified) :-
    strip_module(Qualified, Module, Wanted),
    (   is_list(Wanted) -> forall(member(One, Wanted), listing(Module:One))
    ;   indicator(Wanted, Indicator), findall(Indicator, current_predicate(Module:Indicator), Found), sort(Found, Sorted),
        forall(member(Name/Arity, Sorted), list(Module, Name, Arity))
    ).

indicator(Wanted, Name/Arity) :-
    (   ( var(Wanted) ; atom(Wanted) ) -> Name = Wanted
    ;   Wanted = Name/Arity -> true
    ;   Wanted = Name//Rules -> Arity is Rules + 2
    ;   functor(Wanted, Name, Arity)
    ).

list(Module, Name, Arity) :-
    functor(Head, Name, Arity),
    ( predicate_property(Module:Head, dynamic) -> format(':- dynamic ~q.~n~n', [Name/Arity]) ; true ),
    forall(clause(Module:Head, Body), portray_clause((Head :- Body))),
    nl.
