% Counters, fresh names and recorded terms, which all outlive backtracking.

:- module(counters, [
    flag/3, get_flag/2, set_flag/2, gensym/2, reset_gensym/0, reset_gensym/1, recorda/2, recorda/3, recordz/2, recordz/3, recorded/2, recorded/3,
    erase/1
]).
:- dynamic flag_value/2, last_suffix/2, record/3.

%! flag(+Key, -Old, +Expression): Old is the counter's value, at first 0, and Expression gives its next.
flag(Key, Old, Expression) :-
    must_be(nonvar, Key),
    ( flag_value(Key, Value) -> Old = Value ; Old = 0 ),
    ( atom(Expression) -> New = Expression ; New is Expression ),
    retractall(flag_value(Key, _)), assertz(flag_value(Key, New)).

%! get_flag(+Key, -Value): Value is the counter's.
get_flag(Key, Value) :- flag(Key, Found, Found), Value = Found.
%! set_flag(+Key, +Value): Sets the counter.
set_flag(Key, Value) :- flag(Key, _, Value).

%! gensym(+Base, -Name): Name is Base followed by the next of 1, 2, 3 and so on.
gensym(Base, Name) :-
    must_be(atomic, Base),
    ( retract(last_suffix(Base, Last)) -> Suffix is Last + 1 ; Suffix = 1 ),
    assertz(last_suffix(Base, Suffix)), atomic_list_concat([Base, Suffix], Name).

%! reset_gensym: Restarts gensym/2 for every base.
reset_gensym :- reset_gensym(_).
%! reset_gensym(+Base): Restarts gensym/2 for Base.
reset_gensym(Base) :- retractall(last_suffix(Base, _)).

%! recorda(+Key, +Term): Records Term before the others under Key.
recorda(Key, Term) :- recorda(Key, Term, _).
%! recorda(+Key, +Term, -Reference): The same, giving a reference for erase/1.
recorda(Key, Term, Reference) :- new_reference(Key, Reference), asserta(record(Key, Term, Reference)).
%! recordz(+Key, +Term): Records Term after the others under Key.
recordz(Key, Term) :- recordz(Key, Term, _).
%! recordz(+Key, +Term, -Reference): The same, giving a reference for erase/1.
recordz(Key, Term, Reference) :- new_reference(Key, Reference), assertz(record(Key, Term, Reference)).
%! recorded(?Key, ?Term): Term is recorded under Key.
recorded(Key, Term) :- record(Key, Term, _).
%! recorded(?Key, ?Term, ?Reference): The same, with its reference.
recorded(Key, Term, Reference) :- record(Key, Term, Reference).

%! erase(+Reference): Removes a recorded term.
erase(Reference) :-
    must_be(nonvar, Reference),
    ( retract(record(_, _, Reference)) -> true ; existence_error(db_reference, Reference) ).

new_reference(Key, Reference) :-
    must_be(nonvar, Key), flag('$records', Count, Count + 1), atomic_list_concat(['<record>(', Count, ')'], Reference).
