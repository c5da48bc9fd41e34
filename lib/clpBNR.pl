% Interval constraints, for programs that were written for Rick Workman's clpBNR.
%
%? trace_clpBNR/1 watch/2 interval_degree/2

:- module(clpBNR, [
    op(700, xfx, ::), op(700, xfx, <>), op(700, xfx, <=), op(200, fy, ~),
    op(500, yfx, and), op(500, yfx, or), op(500, yfx, nand), op(500, yfx, nor), op(500, yfx, xor),
    (::)/2, {}/1, interval/1, list/1, domain/2, range/2, delta/2, midpoint/2, median/2, lower_bound/1, upper_bound/1,
    nb_setbounds/2, small/1, small/2, enumerate/1, solve/1, solve/2, splitsolve/1, splitsolve/2, absolve/1, absolve/2,
    global_minimum/2, global_minimum/3, global_maximum/2, global_maximum/3,
    global_minimize/2, global_minimize/3, global_maximize/2, global_maximize/3,
    partial_derivative/3, print_interval/1, print_interval/2, clpStatistics/0, clpStatistics/1, clpStatistic/1,
    goal_expansion/2
]).
:- create_prolog_flag(clpBNR_default_precision, 6, [keep(true)]).
:- create_prolog_flag(clpBNR_iteration_limit, 3000, [keep(true)]).
:- create_prolog_flag(clpBNR_verbose, false, [keep(true)]).

%! ::(?Intervals, ?Domain): Declares `real`, `integer` or `boolean` intervals, with bounds as in `real(Lo, Hi)`, or reads a domain.
Intervals :: Domain :- flatten(Intervals, Xs), declared(Xs, Domain).

declared([], _).
declared([X|Xs], Domain) :-
    (   var(Domain) -> ( interval(X) -> true ; X :: real ), domain(X, Domain)
    ;   Domain == boolean -> X in 0..1
    ;   ( atom(Domain) -> Type = Domain ; Domain =.. [Type, Lo, Hi] ), defaults(Type, Least, Greatest)
    ->  ( var(Lo) -> From = Least ; From = Lo ), ( var(Hi) -> To = Greatest ; To = Hi ),
        ( Type == integer -> X in From..To ; X in [From, To] )
    ;   domain_error(interval_domain, Domain)
    ),
    declared(Xs, Domain).

defaults(real, -1.0e16, 1.0e16).
defaults(integer, -72057594037927936, 72057594037927935).

%! {}(+Constraints): Posts constraints: comparisons, the connectives `and or nand nor xor -> ~`, and lists of them.
{Constraints} :- posted(Constraints), ratchets(Ratchets), maplist(tightened, Ratchets).

posted(Constraint) :- var(Constraint), !, Constraint = 1.
posted((First, Second)) :- !, posted(First), posted(Second).
posted(First and Second) :- !, posted(First), posted(Second).
posted([]) :- !.
posted([First|Rest]) :- !, posted(First), posted(Rest).
posted({Constraints}) :- !, posted(Constraints).
posted(Part <= Whole) :- !,
    numeric(Part, X), numeric(Whole, Y), '$include'(X, Y),
    (   var(Whole) -> ratchets(Others), Ratchet = ratchet(Y, none), b_setval('$clpBNR_ratchets', [Ratchet|Others]),
        freeze(X, tightened(Ratchet))
    ;   true
    ).
posted(Constraint) :- formula(Constraint, Formula), system:{Formula}.

numeric(Term, X) :- ( ( var(Term) ; number(Term) ) -> X = Term ; posted(X == Term) ).

% The right side of each inclusion has a ratchet: bounds that outlive backtracking, and are applied after each posting.
ratchets(Ratchets) :- ( nb_current('$clpBNR_ratchets', Ratchets) -> true ; Ratchets = [] ).

tightened(ratchet(X, Bounds)) :- ( Bounds == none -> true ; X in Bounds ).

%! nb_setbounds(+Interval, +Bounds): Narrows the right side of a `<=` to `[Lo, Hi]` in a way that backtracking does not undo.
nb_setbounds(X, [Lo, Hi]) :-
    ratchets(Ratchets), bounds(X, Least, Greatest), From is max(Lo, Least), To is min(Hi, Greatest), From =< To,
    (   member(Ratchet, Ratchets), arg(1, Ratchet, Whole), Whole == X -> nb_setarg(2, Ratchet, [From, To])
    ;   throw(error(domain_error(included_interval, X), context(nb_setbounds/2, 'it must be the right side of a <= constraint')))
    ).

formula(B, B = 1) :- ( var(B) ; number(B) ), !, B in 0..1.
formula(X == Y, A = B) :- !, expression(X, A), expression(Y, B).
formula(X =:= Y, Formula) :- !, formula(X == Y, Formula).
formula(X is Y, Formula) :- !, formula(X == Y, Formula).
formula(X <> Y, A =\= B) :- !, expression(X, A), expression(Y, B).
formula(X =< Y, A =< B) :- !, expression(X, A), expression(Y, B).
formula(X >= Y, A >= B) :- !, expression(X, A), expression(Y, B).
formula(X < Y, A < B) :- !, expression(X, A), expression(Y, B).
formula(X > Y, A > B) :- !, expression(X, A), expression(Y, B).
formula(integer(X), A = floor(A)) :- !, expression(X, A).
formula(~P, \+ F) :- !, formula(P, F).
formula((P, Q), (F, G)) :- !, formula(P, F), formula(Q, G).
formula(P and Q, (F, G)) :- !, formula(P, F), formula(Q, G).
formula(P or Q, (F ; G)) :- !, formula(P, F), formula(Q, G).
formula(P nand Q, \+ F) :- !, formula(P and Q, F).
formula(P nor Q, \+ F) :- !, formula(P or Q, F).
formula((P -> Q), F) :- !, formula(~P or Q, F).
formula(P xor Q, A =\= B) :- !, truth(P, A), truth(Q, B).
formula(Term, _) :- type_error(clpBNR_constraint, Term).

% B is 1 if the constraint holds, and 0 if not.
truth(Constraint, B) :-
    B in 0..1, ( compound(Constraint) -> formula(Constraint, F), system:{( B = 1, F ; B = 0, \+ F )} ; B = Constraint ).

expression(X, X) :- \+ compound(X), !.
expression(X+Y, A+B) :- !, expression(X, A), expression(Y, B).
expression(X-Y, A-B) :- !, expression(X, A), expression(Y, B).
expression(X*Y, A*B) :- !, expression(X, A), expression(Y, B).
expression(Term, Value) :-
    Term =.. [Name|Arguments],
    (   memberchk(Name, [==, =:=, is, <>, =<, >=, <, >, integer, ~, ',', and, or, nand, nor, ->, xor]) -> truth(Term, Value)
    ;   maplist(expression, Arguments, Values), Value =.. [Name|Values]
    ).

%! interval(@Term): Term is a variable with a domain.
interval(X) :- attvar(X), ( get_attrs(X, _) -> '$residuals'([X], [_|_]) ; true ).
%! list(@Term): Term is `[]` or starts as a list does.
list(Term) :- ( compound(Term) -> Term = [_|_] ; Term == [] ).

is_whole(X) :- var(X), system:domain(X, Domain), sub_term(_.._, Domain), !.

% The bounds of an interval or a number. It fails for anything else.
ends(X, Lo, Hi) :- ( number(X) -> Lo = X, Hi = X ; interval(X), bounds(X, From, To), Lo is From, Hi is To ).

%! domain(+Interval, -Domain): Domain is `boolean`, `integer(Lo, Hi)` or `real(Lo, Hi)`.
domain(X, Domain) :-
    var(X), ends(X, Lo, Hi),
    ( \+ is_whole(X) -> Domain = real(Lo, Hi) ; Lo-Hi == 0-1, Domain = boolean -> true ; Domain = integer(Lo, Hi) ).

%! range(?Interval, ?Bounds): Bounds is `[Lo, Hi]`. A plain variable becomes an interval with those bounds.
range(X, [Lo, Hi]) :- ( var(X), \+ interval(X) -> X :: real(Lo, Hi) ; true ), ends(X, From, To), is_end(Lo, From), is_end(Hi, To).

is_end(Given, End) :- ( var(Given) -> Given = End ; abs(End) =:= inf -> Given =:= End ; abs(Given - End) =< 4*epsilon*abs(End) ).

%! delta(+Interval, -Width): Width is the distance between the bounds.
delta(X, Width) :- ends(X, _, _), width(X, Distance), Width is Distance.
%! midpoint(+Interval, -Middle): Middle is the mean of the bounds.
midpoint(X, Middle) :- ends(X, _, _), system:midpoint(X, Middle).
%! median(+Interval, -Middle): Middle has about as many floats of the interval below it as above.
median(X, Middle) :-
    ends(X, Lo, Hi),
    (   Lo =:= Hi -> Middle is float(Lo)
    ;   Lo < 0, Hi > 0 -> Middle = 0.0
    ;   maplist(root_of_size, [Lo, Hi], [A, B]), ( Hi > 0 -> Middle is A*B ; Middle is -A*B )
    ).

root_of_size(End, Root) :- Root is sqrt(max(5.0e-324, min(abs(End), 1.7976931348623157e308))).

%! goal_expansion(+Goal, -Expanded): Lets `is/2` and the comparisons use `delta/1`, `midpoint/1` and `median/1`.
goal_expansion(Goal, (clpBNR:Measure, Rest)) :-
    compound(Goal), functor(Goal, Name, 2), memberchk(Name, [is, =:=, =\=, <, >, =<, >=]), measured(Goal, Rest, Measure).

measured(Term, Rest, Measure) :-
    compound(Term), Term =.. [Name|Arguments],
    (   Arguments = [X], memberchk(Name, [delta, midpoint, median]) -> Measure =.. [Name, X, Rest]
    ;   select(Argument, Arguments, New, News), measured(Argument, New, Measure) -> Rest =.. [Name|News]
    ).

%! lower_bound(+Interval): Binds Interval to its lower bound.
lower_bound(X) :- ends(X, Lo, _), at_end(X, Lo, 1).
%! upper_bound(+Interval): Binds Interval to its upper bound.
upper_bound(X) :- ends(X, _, Hi), at_end(X, Hi, -1).

% A bound that was rounded outward may be no member, though a short fraction beside it is.
at_end(X, End, Inward) :-
    abs(End) < inf, between(0, 4, Steps),
    ( Steps =:= 0 -> Value = End ; Value is rationalize(End + Inward*Steps*abs(End)*epsilon/2) ), system:{X = Value}, !.

default_precision(Digits) :- current_prolog_flag(clpBNR_default_precision, Digits).

%! small(+Intervals): The bounds of each agree to the digits of the flag `clpBNR_default_precision`.
small(Intervals) :- default_precision(Digits), small(Intervals, Digits).
%! small(+Intervals, +Digits): The same for so many digits.
small(Intervals, Digits) :- flatten(Intervals, Xs), maplist(is_small(Digits), Xs).

is_small(Digits, X) :-
    (   number(X) -> true
    ;   ends(X, Lo, Hi), Hi < inf, Lo > -inf, Hi/2 - Lo/2 < 10.0** -Digits/2*max(1, min(abs(Lo), abs(Hi))), \+ is_whole(X)
    ).

%! enumerate(+Intervals): Gives each integer interval its values in turn, lowest first.
enumerate(Intervals) :- flatten(Intervals, Xs), include(is_whole, Xs, Whole), maplist(enumerated, Whole).

enumerated(X) :-
    (   nonvar(X) -> true
    ;   bounds(X, Lo, _), ( integer(Lo) -> ( X = Lo ; system:{X > Lo}, enumerated(X) ) ; instantiation_error(X) )
    ).

%! splitsolve(+Intervals): Halves the widest of Intervals, lower half first, until all are small.
splitsolve(Intervals) :- default_precision(Digits), splitsolve(Intervals, Digits).
%! splitsolve(+Intervals, +Digits): The same to so many digits.
splitsolve(Intervals, Digits) :- flatten(Intervals, Xs), halved(Xs, Digits), may_hold_solution(Xs).

% Propagation leaves a cluster of empty boxes around a flat solution, which Newton steps refute. On many unknowns that
% could become a long search of its own.
may_hold_solution(Xs) :-
    '$residuals'(Xs, Goals), term_variables(Goals, Unknowns), length(Unknowns, Count),
    ( Count > 6 -> true ; \+ \+ system:solve(Unknowns) ).

halved(All, Digits) :-
    exclude(is_small(Digits), All, Xs),
    (   Xs == [] -> true
    ;   map_list_to_pairs(delta, Xs, Pairs), sort(1, @>=, Pairs, [_-X|_]), system:midpoint(X, Middle),
        ( system:{X =< Middle} ; system:{X > Middle} ), halved(Xs, Digits)
    ).

%! solve(+Intervals): Narrows Intervals around each solution, or each separate region of solutions, in turn.
solve(Intervals) :- default_precision(Digits), solve(Intervals, Digits).
%! solve(+Intervals, +Digits): The same to at least so many digits.
solve(Intervals, Digits) :-
    flatten(Intervals, All), include(is_whole, All, Whole), maplist(bisected, Whole), include(var, All, Xs),
    (   Xs == [] -> true
    ;   is_determined(Xs) -> Tolerance is 10.0** -max(Digits, 9), system:solve(Xs, [tolerance(Tolerance)])
    ;   maplist(separated(Digits), Xs), ( small(Xs, Digits) -> may_hold_solution(Xs) ; true )
    ).

bisected(X) :- ( nonvar(X) -> true ; system:midpoint(X, Middle), ( system:{X =< Middle} ; system:{X > Middle} ), bisected(X) ).

% Whether there are as many equations as real unknowns, so that solutions are points.
is_determined(Xs) :-
    '$residuals'(Xs, Goals), term_variables(Xs-Goals, Unknowns), exclude(is_whole, Unknowns, Reals), length(Reals, Count),
    aggregate_all(count, ( member(Goal, Goals), Goal = {_ = _} ; member(X, Reals), is_small(9, X) ), Equations), Equations >= Count.

% Cuts only at a point that is no solution, so that a region of solutions stays whole.
separated(Digits, X) :-
    (   \+ is_small(Digits, X), gap(X, Point) -> ( system:{X < Point} ; system:{X > Point} ), separated(Digits, X)
    ;   true
    ).

gap(X, Point) :-
    ends(X, Lo, Hi), system:midpoint(X, Middle),
    (   Point = Middle
    ;   Lo > -inf, Hi < inf, member(Share, [0.25, 0.75, 0.375, 0.625, 0.125, 0.875]), Point is Lo + Share*(Hi - Lo)
    ),
    \+ system:{X = Point}.

%! absolve(+Intervals): Shaves from both ends of each what propagation can refute.
absolve(Intervals) :- default_precision(Digits), absolve(Intervals, Digits).
%! absolve(+Intervals, +Steps): The same, halving the slice up to so many times.
absolve(Intervals, Steps) :- flatten(Intervals, Xs), maplist(shaved(1, Steps), Xs).

shaved(Step, Steps, X) :-
    (   Step =< Steps, var(X), ends(X, Lo, Hi), Lo > -inf, Hi < inf, Slice is (Hi - Lo)/2.0**Step, Slice > 1.0e-14*max(1, abs(Lo))
    ->  Low is Lo + Slice, High is Hi - Slice,
        (   \+ system:{X =< Low} -> system:{X > Low}, Next = Step
        ;   \+ system:{X >= High} -> system:{X < High}, Next = Step
        ;   Next is Step + 1
        ),
        shaved(Next, Steps, X)
    ;   true
    ).

%! global_minimum(+Expression, -Minimum): Minimum encloses the least value of Expression, which is then held to it.
global_minimum(Expression, Minimum) :- default_precision(Digits), global_minimum(Expression, Minimum, Digits).
%! global_minimum(+Expression, -Minimum, +Digits): The same to so many digits.
global_minimum(Expression, Minimum, Digits) :- held_at(minimize, Expression, Minimum, Digits).
%! global_maximum(+Expression, -Maximum): Maximum encloses the greatest value of Expression, which is then held to it.
global_maximum(Expression, Maximum) :- default_precision(Digits), global_maximum(Expression, Maximum, Digits).
%! global_maximum(+Expression, -Maximum, +Digits): The same to so many digits.
global_maximum(Expression, Maximum, Digits) :- held_at(maximize, Expression, Maximum, Digits).
%! global_minimize(+Expression, -Minimum): As global_minimum/2, and the variables narrow around one best point.
global_minimize(Expression, Minimum) :- default_precision(Digits), global_minimize(Expression, Minimum, Digits).
%! global_minimize(+Expression, -Minimum, +Digits): The same to so many digits.
global_minimize(Expression, Minimum, Digits) :- optimum(minimize, Expression, Minimum, Digits).
%! global_maximize(+Expression, -Maximum): As global_maximum/2, and the variables narrow around one best point.
global_maximize(Expression, Maximum) :- default_precision(Digits), global_maximize(Expression, Maximum, Digits).
%! global_maximize(+Expression, -Maximum, +Digits): The same to so many digits.
global_maximize(Expression, Maximum, Digits) :- optimum(maximize, Expression, Maximum, Digits).

optimum(Sense, Expression, Bound, Digits) :-
    expression(Expression, Objective), Tolerance is 10.0** -Digits, call(Sense, Objective, Bound, [tolerance(Tolerance)]).

held_at(Sense, Expression, Bound, Digits) :-
    findall(Best, optimum(Sense, Expression, Best, Digits), [Found]),
    ( number(Found) -> Bound = Found ; bounds(Found, Lo, Hi), Bound in [Lo, Hi] ),
    posted(Bound == Expression).

%! partial_derivative(+Expression, +X, -Derivative): Differentiates. It fails for a function that has no derivative.
partial_derivative(Expression, X, Derivative) :-
    (   Expression == X -> Derivative = 1
    ;   term_variables(Expression, Vars), \+ ( member(Var, Vars), Var == X ) -> Derivative = 0
    ;   Expression =.. [_|Arguments], maplist(derivative_by(X), Arguments, Inner), once(chain_rule(Expression, Inner, Raw)),
        simplified(Raw, Derivative)
    ).

derivative_by(X, Expression, Derivative) :- partial_derivative(Expression, X, Derivative).

chain_rule(_+_, [A, B], A + B).
chain_rule(_-_, [A, B], A - B).
chain_rule(-(_), [A], 0 - A).
chain_rule(U*V, [A, B], A*V + U*B).
chain_rule(U/V, [A, B], A/V - U*B/V**2).
chain_rule(U**V, [A, B], V*U**(V - 1)*A + U**V*log(U)*B).
chain_rule(sqrt(U), [A], A/(2*sqrt(U))).
chain_rule(exp(U), [A], A*exp(U)).
chain_rule(log(U), [A], A/U).
chain_rule(sin(U), [A], A*cos(U)).
chain_rule(cos(U), [A], 0 - A*sin(U)).
chain_rule(tan(U), [A], A/cos(U)**2).
chain_rule(asin(U), [A], A/sqrt(1 - U**2)).
chain_rule(acos(U), [A], 0 - A/sqrt(1 - U**2)).
chain_rule(atan(U), [A], A/(1 + U**2)).

simplified(Term, Simple) :-
    (   compound(Term), Term =.. [Name, X, Y]
    ->  simplified(X, A), simplified(Y, B), Plain =.. [Name, A, B], ( shorter(Plain, Short) -> Simple = Short ; Simple = Plain )
    ;   Simple = Term
    ).

shorter(Term, Value) :- Term =.. [Name, A, B], rational(A), rational(B), memberchk(Name, [+, -, *]), Value is Term.
shorter(A + B, Short) :- ( A == 0 -> Short = B ; B == 0, Short = A ).
shorter(A - B, Short) :- ( B == 0 -> Short = A ; A == 0, Short = -B ).
shorter(A*B, Short) :- ( ( A == 0 ; B == 0 ) -> Short = 0 ; A == 1 -> Short = B ; B == 1, Short = A ).
shorter(A/B, A) :- ( A == 0 ; B == 1 ).
shorter(A**B, Short) :- ( B == 0 -> Short = 1 ; B == 1, Short = A ).

%! print_interval(@Term): Writes Term with each interval as `Name::Domain`.
print_interval(Term) :- current_output(Stream), print_interval(Stream, Term).
%! print_interval(+Output, @Term): The same to anything that format/3 takes.
print_interval(Output, Term) :-
    term_variables(Term, Vars), include(interval, Vars, Intervals), foldl(declaration, Intervals, Shown, 0, _),
    copy_term_nat(Intervals-Term, Shown-Copy), format(Output, '~w', [Copy]).

declaration(X, Name::Domain, Count, Next) :- domain(X, Domain), atom_concat('V', Count, Name), Next is Count + 1.

%! clpStatistics: Restarts the counts of clpStatistics/1.
clpStatistics :- findall(Key-Value, reading(Key, Value), Start), nb_setval('$clpBNR_start', Start).
%! clpStatistics(-Statistics): Lists `userTime(T)`, `inferences(N)`, `narrowingOps(N)`, `narrowingFails(N)` and `node_count(N)`.
clpStatistics(Statistics) :- findall(Statistic, clpStatistic(Statistic), Statistics).
%! clpStatistic(?Statistic): One of those.
clpStatistic(Statistic) :-
    reading(Key, Now), ( nb_current('$clpBNR_start', Start) -> memberchk(Key-Before, Start) ; Before = 0 ),
    Value is Now - Before, Statistic =.. [Key, Value].

reading(Key, Value) :-
    member(Key-Own, [userTime-cputime, inferences-inferences, narrowingOps-revisions, narrowingFails-backtracks, node_count-constraints]),
    statistics(Own, Value).
