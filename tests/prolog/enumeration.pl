% Random small problems, on which labelling must give exactly what plain enumeration gives.
%
% agrees(Kind, Seed) makes a problem and compares the two. Enumeration uses no constraint: it tests ground terms with the
% arithmetic of the prolog dialect.

:- expects_dialect(prolog).
:- use_module(library(reals)).
:- use_module(library(clpfd), []).

disagreements(Kind, Count, Seeds) :-
    findall(Seed, ( between(1, Count, Seed), \+ agrees(Kind, Seed) ), Seeds).

agrees(Kind, Seed) :- set_random(seed(Seed)), call(Kind).

some(Low, High, Maker, List) :- random_between(Low, High, Length), length(List, Length), maplist(Maker, List).

pick(List, Item) :- random_member(Item, List).

same_solutions(Found, Wanted) :- msort(Found, Sorted), sort(Wanted, Sorted).

% Constraints

expression(Vars, Expression) :-
    maplist(pick(Vars), [X, Y, Z]),
    maplist(random_between(-3, 3), [A, B]),
    pick([X, A, X + A, X - Y, A*X + B*Y, X + Y - Z, B - X, abs(X - Y), abs(X - Y + A), X*Y, max(X, Y), X mod 3], Expression).

comparison(Vars, Comparison) :-
    maplist(expression(Vars), [Left, Right]),
    pick([=:=, =\=, =\=, <, =<, >, >=], Relation),
    Comparison =.. [Relation, Left, Right].

formula(Vars, Formula) :-
    maplist(comparison(Vars), [A, B, C, D]),
    pick([A, A, A, A or B, A or B or C, A and B or C and D, A implies B], Formula).

constraint(Vars, Constraint) :-
    random_between(1, 8, Kind),
    random_permutation(Vars, Shuffled),
    (   Kind == 1
    ->  random_between(2, 4, Length), length(Some, Length), append(Some, _, Shuffled),
        Constraint = all_different(Some)
    ;   Kind == 2
    ->  some(1, 3, pick(Vars), Some), some(3, 90, row(Some), Rows),
        Constraint = allowed(Some, Rows)
    ;   Shuffled = [X, Y, Z|_], formula([X, Y, Z], Formula), Constraint = {Formula}
    ).

row(Vars, Row) :- maplist(entry, Vars, Row).

entry(_, Entry) :-
    random_between(-3, 6, A), B is A + 1, Half is A + 0.5,
    pick([A, A, A, A, A, A, A, A, A, Half, A..B, [Half, B], {A, 200}, '$any'], Entry).

post(allowed(Vars, Rows)) :- !, maplist(maplist(wildcard), Rows, Open), allowed(Vars, Open).
post(element(Place, Items, Value)) :- !, clpfd:element(Place, Items, Value).
post(occurs(Value, Items, Count)) :-
    !, Count in 0..3, Items in 0..200,
    clpfd:global_cardinality(Items, [Value-Count, 0-_, 1-_, 3-_, 200-_]).
post(Goal) :- call(Goal).

wildcard(Entry, Open) :- ( Entry == '$any' -> true ; Open = Entry ).

holds(Constraint) :- arg(1, Constraint, Subject), sub_term(Part, Subject), Part == inactive, !.
holds(element(Place, Items, Value)) :- Place >= 1, nth1(Place, Items, Value).
holds(occurs(Value, Items, Count)) :- include(==(Value), Items, Equal), length(Equal, Count).
holds({Formula}) :- is_true(Formula).
holds(all_different(Values)) :- \+ ( append(_, [X|Later], Values), member(Y, Later), X =:= Y ).
holds(allowed(Values, Rows)) :- member(Row, Rows), maplist(matches, Row, Values), !.

is_true(A or B) :- !, ( is_true(A) -> true ; is_true(B) ).
is_true(A and B) :- !, is_true(A), is_true(B).
is_true(A implies B) :- !, ( is_true(A) -> is_true(B) ; true ).
is_true(Comparison) :- call(Comparison).

matches('$any', _).
matches(Low..High, X) :- X >= Low, X =< High.
matches([Low, High], X) :- X >= Low, X =< High.
matches({A, B}, X) :- ( X =:= A ; X =:= B ).
matches(A, X) :- number(A), X =:= A.

% A domain is a mask, a list of runs, or a set of reals.

domain(Var, Var-Values, Var in Domain) :-
    random_between(-2, 2, Low), Next is Low + 1, High is Low + 3,
    pick([ [Low, Next]-(Low..Next), [Low, Next, High]-(Low..Next \/ High..High), [Low, High]-{Low, High},
           [Low, Next, 200]-(Low..Next \/ 200..200), [0, 1, 2, 3]-(0..3), [0, 1, 2, 3]-(0..3) ], Values-Domain).

value(Var-Values) :- member(Var, Values).

options([Selection, Order, Branching]) :-
    pick([first_fail, input_order, most_constrained, lowest, highest], Selection),
    pick([ascending, descending], Order),
    pick([step, step, enumerate, bisect], Branching).

% The kinds of problem

integers :-
    length(Vars, 5),
    maplist(domain, Vars, Ranges, Domains),
    some(1, 5, constraint(Vars), Constraints),
    append(Domains, Constraints, Goals), random_permutation(Goals, Shuffled),
    options(Options),
    findall(Vars, ( maplist(value, Ranges), maplist(holds, Constraints) ), Wanted),
    findall(Vars, ( maplist(post, Shuffled), label(Vars, Options) ), Found),
    same_solutions(Found, Wanted),
    findall(Vars, ( maplist(post, Shuffled), maplist(value, Ranges) ), Unified),
    same_solutions(Unified, Wanted).

% Each variable is declared twice, as a set and as a range, before or after the constraints on it.
declarations :-
    length(Vars, 4),
    maplist(declared_twice, Vars, Ranges, Pairs), append(Pairs, Declarations),
    some(1, 3, whole_constraint(Vars), Constraints),
    append(Declarations, Constraints, Goals), random_permutation(Goals, Shuffled),
    options(Options),
    findall(Vars, ( maplist(value, Ranges), maplist(holds, Constraints) ), Wanted),
    findall(Vars, ( maplist(post, Shuffled), label(Vars, Options) ), Found),
    same_solutions(Found, Wanted).

declared_twice(Var, Var-Values, [Var in Set, Var in 0..High]) :-
    pick([3, 3, 200], High),
    pick([ [1, 2, 3]-{1, 2, 3}, [0, 2]-{0, 0.5, 2}, [1, 2]-{1, 2}, [0, 3, 200]-{0, 3, 200},
           [1, 2, 3]-([1, 1.5] \/ [1.7, 3]), [0, 1, 2]-([0, 0.25] \/ [0.5, 0.75] \/ [1, 2]) ], Members-Set),
    include(>=(High), Members, Values).

whole_constraint(Vars, Constraint) :-
    random_permutation(Vars, [W, X, Y, Z]), random_between(1, 6, Total), some(3, 12, row([X, Y]), Rows),
    pick([ all_different([X, Y, Z]), all_different([W, X, Y, Z]), allowed([X, Y], Rows), {X + Y + Z =:= Total},
           {X - Y =:= 1}, element(W, [X, Y, 2], Z), occurs(2, [X, Y, Z], W) ], Constraint).

% Sets of reals and ranges of integers, all different.
fractions :-
    length(Vars, 4),
    maplist(few_numbers, Vars, Ranges, Domains),
    random_permutation([all_different(Vars)|Domains], Shuffled),
    findall(Vars, ( maplist(value, Ranges), holds(all_different(Vars)) ), Wanted),
    findall(Vars, ( maplist(post, Shuffled), label(Vars) ), Found),
    same_solutions(Found, Wanted).

few_numbers(Var, Var-Values, Var in Domain) :-
    pick([[0, 1]-(0..1), [1, 2]-(1..2), [0, 0.5]-{0, 0.5}, [0.5, 1]-{0.5, 1}, [0.5, 1.5, 2]-{0.5, 1.5, 2}], Values-Domain).

% Among many different variables the trail keeps lost values and not domains. The same few alone must label alike.
crowds :-
    length(Vars, 4), length(Crowd, 130),
    maplist(domain, Vars, _, Domains),
    some(0, 2, constraint(Vars), Constraints),
    append(Vars, Crowd, All), pick([ascending, descending], Order),
    Model = ( maplist(post, Domains), maplist(post, Constraints), Crowd in -2..300, Vars in -2..200 ),
    Search = ( label(Vars, [input_order, Order]), Crowd = [Last|_], findall(V, ( between(-2, 5, V), \+ Last \= V ), Left) ),
    findall(Vars-Left, limit(8, ( Model, all_different(All), Search )), Found),
    findall(Vars-Left, limit(8, ( Model, Crowd = [First|_], all_different([First|Vars]), Search )), Found).

% Too large to enumerate, and sparse, so that most choices are not to blame for a failure.
jumps :-
    length(Vars, 22),
    some(26, 34, sparse_constraint(Vars), Constraints),
    pick([step, enumerate, bisect], Branching),
    Search = ( Vars in 0..2, maplist(post, Constraints), limit(40, label(Vars, [input_order, Branching|Extra])) ),
    findall(Vars, ( Extra = [], Search ), Found),
    findall(Vars, ( Extra = [chronological], Search ), Found).

sparse_constraint(Vars, Constraint) :-
    random_permutation(Vars, [X, Y, Z|_]),
    pick([ {X =\= Y}, {X =\= Y}, {X =\= Y + 1}, {X + Y =\= Z}, {X*Y =\= Z}, all_different([X, Y, Z]),
           {X =:= 0 and Y =\= Z or X > 0 and Y*Y =\= Z or X =:= Y and Z =:= 1} ], Constraint).

% Three activities, of which the last may be nested, and five variables, of which some exist under them.
conditional(As, Vars, Parts, Ranges, Setup) :-
    As = [A, B, C], length(Vars, 5),
    pick([1, A, B], Outer),
    maplist(owned([1, 1, A, B, C]), Vars, Owned),
    Parts = [Outer-C|Owned],
    maplist(domain, Vars, Ranges, Domains),
    maplist(declaration, Parts, Optionals),
    append([Optionals, [As in 0..1], Domains], Setup).

owned(Activities, Var, Activity-Var) :- pick(Activities, Activity).

declaration(Activity-Var, optional(Activity, [Var])).

activity_constraint(As, Vars, Constraint) :-
    random_permutation(As, [A, B|_]), pick(Vars, X),
    constraint(Vars, Plain), formula([A, X], Mixed),
    pick([Plain, Plain, Plain, Plain, {A =:= 1 or B =:= 1}, {A + B =:= 1}, {A =< B}, {Mixed}], Constraint).

assignment([A, B, C], Parts, Ranges) :-
    member(A, [0, 1]), member(B, [0, 1]),
    maplist(part_value, Parts, [C-[0, 1]|Ranges]).

part_value(Activity-Var, Range) :- ( Activity == 1 -> value(Range) ; Var = inactive ).

options_and_parts :-
    conditional(As, Vars, Parts, Ranges, Setup),
    some(1, 5, activity_constraint(As, Vars), Constraints),
    append(Vars, As, All), options(Options),
    Model = ( maplist(post, Setup), maplist(post, Constraints) ),
    findall(All, ( assignment(As, Parts, Ranges), maplist(holds, Constraints) ), Wanted),
    findall(All, ( Model, label(All, Options) ), Found),
    same_solutions(Found, Wanted),
    findall(All, ( Model, assignment_by_unification(As, Parts, Ranges) ), Unified),
    same_solutions(Unified, Wanted),
    findall(Copy, ( Model, copy_term(All, Copy), label(Copy) ), Copied),
    same_solutions(Copied, Wanted),
    findall(Copy, ( Model, copy_term(All, Copy, Goals), maplist(call, Goals), label(Copy) ), Reposted),
    same_solutions(Reposted, Wanted),
    findall(All, ( Model, label(All, [minimal(As)]) ), Minimal),
    exclude(has_smaller(Wanted), Wanted, Least),
    same_solutions(Minimal, Least).

assignment_by_unification(As, Parts, Ranges) :-
    copy_term_nat(As-Parts-Ranges, Plain), Plain = Bs-PlainParts-PlainRanges,
    findall(Plain, assignment(Bs, PlainParts, PlainRanges), All),
    member(As-Parts-Ranges, All).

has_smaller(Solutions, Solution) :-
    length(Values, 5), append(Values, As, Solution),
    length(Others, 5), append(Others, Bs, Other),
    member(Other, Solutions), Other \== Solution,
    maplist(is_no_more, Bs, As), maplist(is_kept, Others, Values), !.

is_no_more(B, A) :- ( B == 1 -> A == 1 ; true ).

is_kept(Other, Value) :- ( Other == inactive -> true ; Other == Value ).

rule(As, Vars, Rule) :-
    pick(As, A), pick(Vars, X), pick(Vars, Y), pick(As, B),
    comparison([X, Y], Comparison),
    pick([Comparison, Comparison, Comparison, X >= 0, B =:= 1], Condition),
    pick([requires(Condition, A), requires(Condition, A), requires(Condition, A), excludes(Condition, A)], Rule).

obeyed(Rule) :- Rule =.. [Name, Condition, A], ( Name == requires -> Value = 1 ; Value = 0 ), holds({Condition implies A =:= Value}).

% Each rule as Target-Condition-Places, where Places are those of the activities that it rests on.
dependencies(As, Parts, requires(Condition, A), Target-Condition-Places) :-
    place(As, A, Target),
    term_variables(Condition, Read),
    findall(Place, ( member(Var, Read), rests_on(Parts, Var, Activity), place(As, Activity, Place) ), Places).

rests_on(_, Var, Var).
rests_on(Parts, Var, Activity) :- member(Owner-Part, Parts), Part == Var, rests_on(Parts, Owner, Activity).

place(As, A, Place) :- nth1(Place, As, Other), Other == A.

supported(As, Rules, Reached) :-
    (   member(Target-Condition-Places, Rules), \+ memberchk(Target, Reached),
        \+ ( sub_term(Part, Condition), Part == inactive ), is_true(Condition),
        \+ ( member(Place, Places), is_unsupported(As, Rules, Reached, Place) )
    ->  supported(As, Rules, [Target|Reached])
    ;   \+ is_unsupported(As, Rules, Reached, _)
    ).

is_unsupported(As, Rules, Reached, Place) :- member(Place-_-_, Rules), nth1(Place, As, 1), \+ memberchk(Place, Reached).

% The rules come before whatever may decide an activity, since a bound activity can no longer be told from another.
support :-
    conditional(As, Vars, Parts, Ranges, Setup),
    some(1, 5, rule(As, Vars), Rules),
    some(0, 2, activity_constraint(As, Vars), Constraints),
    convlist(dependencies(As, Parts), Rules, Dependencies),
    append(Vars, As, All),
    findall(All, ( assignment(As, Parts, Ranges), maplist(holds, Constraints), maplist(obeyed, Rules),
                   supported(As, Dependencies, []) ), Wanted),
    Model = ( maplist(post, Setup), maplist(post, Rules), maplist(post, Constraints), configuration(As) ),
    findall(All, ( Model, label(Vars) ), Found),
    same_solutions(Found, Wanted),
    findall(As, Model, Spaces),
    same_solutions(Spaces, Spaces).
