% Lists of options, written `Name(Value)` or `Name = Value`.

:- module(option, [option/2, option/3, select_option/3, select_option/4, merge_options/3]).

%! option(?Option, +Options): Option unifies with the first of Options that has its name.
option(Option, Options) :- select_option(Option, Options, _).

%! option(?Option, +Options, +Default): As option/2, with Default for the value when there is no such option.
option(Option, Options, Default) :- select_option(Option, Options, _, Default).

%! select_option(?Option, +Options, -Others): As option/2, and Others are the rest.
select_option(Option, Options, Others) :- take(Option, Options, Found, Others), Option = Found.

%! select_option(?Option, +Options, -Others, +Default): As option/3, and Others are the rest.
select_option(Option, Options, Others, Default) :-
    ( take(Option, Options, Found, Rest) -> Option = Found, Others = Rest ; arg(1, Option, Default), Others = Options ).

take(Option, Options, Found, Others) :-
    must_be(list, Options), functor(Option, Name, Arity), functor(Found, Name, Arity),
    select(Given, Options, Others), canonical(Given, Found), !.

canonical(Given, Option) :- ( Given = (Name = Value) -> Option =.. [Name, Value] ; Option = Given ).

%! merge_options(+New, +Old, -Merged): Merged is sorted, and holds New and those of Old that New does not name.
merge_options(New, Old, Merged) :-
    append(New, Old, Given), maplist(canonical, Given, Options), map_list_to_pairs(name_of, Options, Pairs),
    sort(1, @<, Pairs, Distinct), pairs_values(Distinct, Merged).

name_of(Option, Name) :- functor(Option, Name, _).
