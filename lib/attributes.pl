% The goals that attributes and constraints stand for.

:- module(attributes, [copy_term/3, '$attribute_goals'/2, '$description'/2]).

%! copy_term(@Term, -Copy, -Goals): Copy is Term with plain new variables, and Goals would give them its attributes and constraints.
copy_term(Term, Copy, Goals) :-
    term_attvars(Term, Variables),
    (   Variables == [] -> copy_term_nat(Term, Copy), Goals = []
    ;   findall(Plain, ( described(Variables, Found), copy_term_nat(Term-Found, Plain) ), [Copy-Goals])
    ).

%! '$description'(@Term, -Description): A plain term. Two are variants if the terms are, with their attributes and live constraints.
'$description'(Term, described(Copy, Attributes, Goals)) :-
    % A module's goals may hide some of what its attribute holds.
    term_attvars(Term, Variables), convlist(get_attrs, Variables, Chains), copy_term(Term-Chains, Copy-Attributes, Goals).

% A constraint may lead to further variables that have attributes.
described(Variables, Goals) :-
    '$residuals'(Variables, Constraints), '$attribute_goals'(Variables-Constraints, Waiting), append(Constraints, Waiting, Goals).

%! '$attribute_goals'(@Term, -Goals): Goals would restore the attributes of the variables of Term.
'$attribute_goals'(Term, Goals) :- term_attvars(Term, Variables), variables(Variables, Goals, []).

variables([]) --> [].
variables([Variable|Variables]) -->
    ( { get_attrs(Variable, Chain) } -> attributes(Chain, Variable) ; [] ),
    variables(Variables).

attributes([], _) --> [].
attributes(att(Module, Value, Rest), Variable) -->
    (   { nonvar(Variable) } -> []
    ;   { current_predicate(Module:attribute_goals/3) }, Module:attribute_goals(Variable) -> []
    ;   [put_attr(Variable, Module, Value)]
    ),
    attributes(Rest, Variable).
