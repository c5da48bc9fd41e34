% Constraints over integers, for programs that were written for SWI-Prolog's library(clpfd).
%
%? fd_set/2 in_set/2 is_fdset/1 empty_fdset/1 fdset_parts/4 empty_interval/2 fdset_interval/3 fdset_singleton/2
%? fdset_min/2 fdset_max/2 fdset_size/2 list_to_fdset/2 fdset_to_list/2 range_to_fdset/2 fdset_to_range/2
%? fdset_add_element/3 fdset_del_element/3 fdset_disjoint/2 fdset_intersect/2 fdset_intersection/3 fdset_member/2
%? make_propagator/2 init_propagator/2 trigger_once/1 kill/1
%? fdset_eq/2 fdset_subset/2 fdset_subtract/3 fdset_union/2 fdset_union/3 fdset_complement/2

:- module(clpfd, [
    op(760, yfx, #<==>), op(750, xfy, #==>), op(750, yfx, #<==), op(740, yfx, #\/), op(730, yfx, #\), op(720, yfx, #/\),
    op(710, fy, #\), op(700, xfx, #>), op(700, xfx, #<), op(700, xfx, #>=), op(700, xfx, #=<), op(700, xfx, #=),
    op(700, xfx, #\=), op(700, xfx, in), op(700, xfx, ins), op(450, xfx, ..),
    (#=)/2, (#\=)/2, (#<)/2, (#=<)/2, (#>)/2, (#>=)/2, (in)/2, (ins)/2,
    (#\)/1, (#/\)/2, (#\/)/2, (#\)/2, (#==>)/2, (#<==)/2, (#<==>)/2, zcompare/3,
    indomain/1, label/1, labeling/2,
    all_different/1, all_distinct/1, sum/3, scalar_product/4, chain/2, lex_chain/1, element/3, tuples_in/2,
    global_cardinality/2, global_cardinality/3, circuit/1, serialized/2, cumulative/1, cumulative/2, disjoint2/1,
    automaton/3, automaton/8, transpose/2,
    fd_var/1, fd_inf/2, fd_sup/2, fd_size/2, fd_dom/2, fd_degree/2
]).

% Comparisons

%! #=(?Left, ?Right): Two integer expressions are equal.
X #= Y :- '$fd_compare'(=:=, X, Y, Done), ( Done == true -> true ; holds(X #= Y) ).
%! #\=(?Left, ?Right): Two integer expressions differ.
X #\= Y :- '$fd_compare'(=\=, X, Y, Done), ( Done == true -> true ; holds(X #\= Y) ).
%! #<(?Left, ?Right): One integer expression is less than another.
X #< Y :- '$fd_compare'(<, X, Y, Done), ( Done == true -> true ; holds(X #< Y) ).
%! #=<(?Left, ?Right): One integer expression is at most another.
X #=< Y :- '$fd_compare'(=<, X, Y, Done), ( Done == true -> true ; holds(X #=< Y) ).
%! #>(?Left, ?Right): One integer expression is greater than another.
X #> Y :- '$fd_compare'(>, X, Y, Done), ( Done == true -> true ; holds(X #> Y) ).
%! #>=(?Left, ?Right): One integer expression is at least another.
X #>= Y :- '$fd_compare'(>=, X, Y, Done), ( Done == true -> true ; holds(X #>= Y) ).

relation(#=, =:=).
relation(#\=, =\=).
relation(#<, <).
relation(#=<, =<).
relation(#>, >).
relation(#>=, >=).

% comparison(+Constraint, -Formula): Formula is for braces, and is false where a side has no integer value.
comparison(Constraint, Formula) :-
    Constraint =.. [Name, Left, Right],
    relation(Name, Relation),
    value(Left, X, Formula, Rest),
    value(Right, Y, Rest, Comparison),
    Comparison =.. [Relation, X, Y].

% value(+Expression, -Value, -Formula, ?Rest): Formula is Rest, after the conditions under which Value is whole.
value(X, X, F, F) :- var(X), !, X in inf..sup.
value(X, X, F, F) :- integer(X), !.
value(?(X), X, F, F) :- !, X in inf..sup.
value(#(X), X, F, F) :- !, X in inf..sup.
value(Expression, Value, F0, F) :-
    compound(Expression),
    Expression =.. [Name|Operands],
    same_length(Operands, Values),
    Applied =.. [Name|Values],
    function(Applied, Value, F1, F, Goal),
    !,
    foldl(value, Operands, Values, F0, F1),
    call(Goal).
value(Expression, _, _, _) :- domain_error(clpfd_expression, Expression).

function(X^Y, X^Y, ((Y >= 0 ; abs(X) =:= 1), F), F, true).
function(X rdiv Y, X // Y, (X mod Y =:= 0, F), F, true).
function(\X, -1 - X, F, F, true).
function(Applied, Applied, F, F, true) :-
    memberchk(Applied, [_+_, _-_, _*_, -_, _//_, _ div _, _ mod _, _ rem _, abs(_), min(_, _), max(_, _), sign(_)]).
function(Applied, Value, F, F, awaited(Applied, true, Value)) :-
    memberchk(Applied, [_/\_, _\/_, _ xor _, _<<_, _>>_, popcount(_)]).
function(Applied, Value, (X > 0, F), F, awaited(Applied, X > 0, Value)) :- memberchk(Applied, [msb(X), lsb(X)]).

% The functions on bits wait for their operands.
awaited(Applied, Condition, Value) :-
    Value in inf..sup,
    when(ground(Applied), catch(( Condition -> Value is Applied ; true ), error(evaluation_error(_), _), fail)).

% Domains

%! in(?Var, +Domain): Var is an integer in Domain, which is made of integers, Low..High, inf, sup and \/.
X in Domain :- must_be_fd(X), native_domain(Domain, Native), {X in Native}.
%! ins(?Vars, +Domain): Each of Vars is in Domain.
Xs ins Domain :- must_be_fds(Xs), native_domain(Domain, Native), {Xs in Native}.

native_domain(Domain, Native) :-
    (   native(Domain, Native) -> true
    ;   ground(Domain) -> domain_error(clpfd_domain, Domain)
    ;   instantiation_error(Domain)
    ).

native(Domain, _) :- var(Domain), !, fail.
native(N, N..N) :- integer(N).
native(Low..High, From..To) :- native_end(Low, [inf, -inf], -inf, From), native_end(High, [sup, inf], inf, To).
native(A \/ B, C \/ D) :- native(A, C), native(B, D).

native_end(End, Names, Infinity, Native) :-
    (   integer(End) -> Native = End
    ;   ground(End), memberchk(End, Names), Native = Infinity
    ).

must_be_fd(X) :- ( var(X) -> true ; must_be(integer, X) ).

must_be_fds(Xs) :- must_be(list, Xs), maplist(must_be_fd, Xs).

% Reification

%! #\(+Constraint): Constraint does not hold.
#\ P :- holds(#\ P).
%! #/\(+Left, +Right): Both constraints hold.
P #/\ Q :- holds(P #/\ Q).
%! #\/(+Left, +Right): At least one of two constraints holds.
P #\/ Q :- holds(P #\/ Q).
%! #\(+Left, +Right): Exactly one of two constraints holds.
P #\ Q :- holds(P #\ Q).
%! #==>(+Condition, +Consequence): If one constraint holds, so does another.
P #==> Q :- holds(P #==> Q).
%! #<==(+Consequence, +Condition): A constraint holds if another does.
P #<== Q :- holds(P #<== Q).
%! #<==>(+Left, +Right): Both of two constraints hold, or neither. A variable stands for its being 1, and is else 0.
P #<==> Q :- holds(P #<==> Q).

holds(P) :- ( acyclic_term(P) -> post(P) ; type_error(acyclic_term, P) ).

post(P) :- var(P), !, P = 1.
post(P #/\ Q) :- !, post(P), post(Q).
post(P #<==> Q) :- !, truth(P, B), truth(Q, B).
post(P) :- formula(P, Formula), {Formula}.

% truth(+Constraint, ?B): B is 1 if it holds, and else 0.
truth(P, B) :- var(P), !, P in 0..1, B = P.
truth(P, B) :- integer(P), !, truth_value(P), B = P.
truth(P #/\ Q, B) :- !, truth(P, A), truth(Q, C), reflect(A + C =:= 2, B).
truth(P #\/ Q, B) :- !, truth(P, A), truth(Q, C), reflect(A + C >= 1, B).
truth(P #==> Q, B) :- !, truth(P, A), truth(Q, C), reflect(A =< C, B).
truth(P #<== Q, B) :- !, truth(Q #==> P, B).
truth(P, B) :- formula(P, Formula), reflect(Formula, B).

truth_value(B) :- ( between(0, 1, B) -> true ; domain_error(clpfd_reifiable_expression, B) ).

reflect(Formula, B) :- {B in 0..1}, {( B =:= 1, Formula ; B =:= 0, \+ Formula )}.

% formula(+Constraint, -Formula): Formula is a clause. What would nest deeper gets a variable for its truth.
formula(P, B =:= 1) :- ( var(P) ; integer(P) ), !, truth(P, B).
formula(?(P), B =:= 1) :- !, must_be_fd(P), truth(P, B).
formula(#(P), B =:= 1) :- !, must_be_fd(P), truth(P, B).
formula(P #\/ Q, (F ; G)) :- !, formula(P, F), formula(Q, G).
formula(P #==> Q, Formula) :- !, formula(#\ P #\/ Q, Formula).
formula(P #<== Q, Formula) :- !, formula(P #\/ #\ Q, Formula).
formula(P #<==> Q, A =:= B) :- !, truth(P, A), truth(Q, B).
formula(P #\ Q, A =\= B) :- !, truth(P, A), truth(Q, B).
formula(P #/\ Q, B =:= 1) :- !, truth(P #/\ Q, B).
formula(#\ P, Formula) :- !, negation(P, Formula).
formula(X in Domain, Formula) :- !, X in inf..sup, native_domain(Domain, Native), membership(Native, X, Formula).
formula(tuples_in(Tuples, Rows), B =:= 1) :- !, foldl(tuple_listed(Rows), Tuples, 1, P), truth(P, B).
formula(P, Formula) :- comparison(P, Formula), !.
formula(P, _) :- domain_error(clpfd_reifiable_expression, P).

negation(P, (F ; G)) :- nonvar(P), P = (Q #/\ R), !, negation(Q, F), negation(R, G).
negation(P, \+ Formula) :- nonvar(P), functor(P, Name, 2), ( relation(Name, _) ; Name == (in) ), !, formula(P, Formula).
negation(P, B =:= 0) :- truth(P, B).

membership(A \/ B, X, (F ; G)) :- membership(A, X, F), membership(B, X, G).
membership(Low..High, X, Formula) :-
    (   Low == High -> Formula = (X =:= Low)
    ;   Low == -inf -> Formula = (X =< High)
    ;   High == inf -> Formula = (X >= Low)
    ;   Formula = (X >= Low, X =< High)
    ).

tuple_listed(Rows, Tuple, P, P #/\ Listed) :- foldl(tuple_is(Tuple), Rows, 0, Listed).

tuple_is(Tuple, Row, P, P #\/ Same) :- foldl(also_equal, Tuple, Row, 1, Same).

also_equal(X, Y, P, P #/\ X #= Y).

%! zcompare(?Order, ?A, ?B): Order is <, = or >, as two integers compare.
zcompare(Order, A, B) :- integer(A), integer(B), !, compare(Order, A, B).
zcompare(Order, A, B) :- nonvar(Order), !, must_be(oneof([<, =, >]), Order), ordered(Order, A, B).
zcompare(Order, A, B) :-
    (   A == B -> must_be_fd(A), Order = (=)
    ;   Sign #= sign(A - B),
        freeze(Sign, compare(Order, Sign, 0)),
        freeze(Order, zcompare(Order, A, B))
    ).

ordered(<, A, B) :- A #< B.
ordered(=, A, B) :- A #= B.
ordered(>, A, B) :- A #> B.

% Search

%! indomain(?Var): Var takes each of its values in turn, the least first.
indomain(X) :- label([X]).
%! label(?Vars): Labels Vars from left to right.
label(Vars) :- labeling([], Vars).
%! labeling(+Options, ?Vars): Labels Vars. With min(Expr) or max(Expr), the best solutions come first.
labeling(Options, Vars) :-
    must_be(list, Options), must_be(list, Vars), maplist(must_be_finite, Vars),
    labeling_options(Options, Kinds, Own, Costs),
    (   sort(Kinds, Distinct), same_length(Kinds, Distinct) -> true
    ;   domain_error(consistent_labeling_options, Options)
    ),
    best_first(Costs, Vars, [input_order|Own]).

must_be_finite(X) :-
    must_be_fd(X),
    (   bounds(X, Low, High), integer(Low), integer(High) -> true
    ;   throw(error(instantiation_error, context(labeling/2, 'a variable has an infinite domain')))
    ).

labeling_options([], [], [], []).
labeling_options([Option|Options], Kinds0, Own0, Costs0) :-
    (   var(Option) -> instantiation_error(Option)
    ;   Option = min(Expression) -> Costs0 = [Cost|Costs], Cost #= Expression, Kinds0-Own0 = Kinds-Own
    ;   Option = max(Expression) -> Costs0 = [Cost|Costs], Cost #= -Expression, Kinds0-Own0 = Kinds-Own
    ;   labeling_option(Option, Kind, Name) -> Kinds0 = [Kind|Kinds], Own0 = [Name|Own], Costs0 = Costs
    ;   domain_error(labeling_option, Option)
    ),
    labeling_options(Options, Kinds, Own, Costs).

labeling_option(leftmost, selection, input_order).
labeling_option(ff, selection, first_fail).
labeling_option(ffc, selection, most_constrained).
labeling_option(min, selection, lowest).
labeling_option(max, selection, highest).
labeling_option(up, order, ascending).
labeling_option(down, order, descending).
labeling_option(step, branching, step).
labeling_option(enum, branching, enumerate).
labeling_option(bisect, branching, bisect).

best_first([], Vars, Options) :- label(Vars, Options).
best_first([Cost|Costs], Vars, Options) :-
    catch('$label_least'(Vars, Options, Cost, Least), error(instantiation_error, _), least_by_restarts(Vars, Options, Cost, Least)),
    (   Cost = Least, best_first(Costs, Vars, Options)
    ;   Cost #> Least, best_first([Cost|Costs], Vars, Options)
    ).

% For a cost that only a waiting goal gives.
least_by_restarts(Vars, Options, Cost, Least) :-
    findall(Cost, ( once(label(Vars, Options)), must_be(integer, Cost) ), [Found]),
    (   findall(Less, ( Cost #< Found, least_by_restarts(Vars, Options, Cost, Less) ), [Least]) -> true
    ;   Least = Found
    ).

% Global constraints

%! all_different(?Vars): No two of Vars are equal. The value of a bound one is taken from the others.
all_different(Vars) :- must_be_fds(Vars), '$fd_different'(Vars, false).
%! all_distinct(?Vars): The same, and every value that is left is part of some solution.
all_distinct(Vars) :- must_be_fds(Vars), '$fd_different'(Vars, true).

%! sum(?Vars, +Relation, ?Expr): The sum of Vars bears Relation, such as #=, to Expr.
sum(Vars, Relation, Expression) :- must_be_fds(Vars), foldl(add, Vars, 0, Sum), relate(Relation, Sum, Expression).
%! scalar_product(+Factors, ?Vars, +Relation, ?Expr): The same, with each of Vars multiplied by its factor.
scalar_product(Factors, Vars, Relation, Expression) :-
    must_be(list(integer), Factors), must_be_fds(Vars),
    foldl(add_product, Factors, Vars, 0, Sum),
    relate(Relation, Sum, Expression).

add(X, Sum, Sum + X).

add_product(Factor, X, Sum, Sum + Factor*X).

relate(Relation, X, Y) :-
    must_be(nonvar, Relation),
    ( relation(Relation, _) -> call(Relation, X, Y) ; domain_error(scalar_product_relation, Relation) ).

%! chain(?Vars, +Relation): Each of Vars bears Relation to the next.
chain(Vars, Relation) :-
    must_be_fds(Vars), must_be(nonvar, Relation),
    ( relation(Relation, _), Relation \== (#\=) -> neighbours(Vars, Relation) ; domain_error(chain_relation, Relation) ).

neighbours([], _).
neighbours([X|Xs], Relation) :- foldl(neighbour(Relation), Xs, X, _).

neighbour(Relation, Y, X, Y) :- call(Relation, X, Y).

%! lex_chain(?Lists): Each of Lists is lexicographically at most the next.
lex_chain(Lists) :- must_be(list, Lists), maplist(must_be_fds, Lists), neighbours(Lists, lex_at_most).

lex_at_most(Xs, Ys) :- foldl(lex_step, Xs, Ys, 1, _).

lex_step(X, Y, Tied, StillTied) :- Tied #==> X #=< Y, StillTied #<==> Tied #/\ X #= Y.

%! element(?N, ?Items, ?Value): Value is the Nth of Items, counted from 1.
element(N, Items, Value) :-
    must_be_fds([N, Value|Items]),
    '$fd_element'([N, Value|Items]),
    ( integer(N) -> nth1(N, Items, Value) ; true ).

%! tuples_in(?Tuples, +Rows): Each of Tuples, a list of variables, is one of Rows.
tuples_in(Tuples, Rows) :-
    must_be(list, Tuples), maplist(must_be_fds, Tuples), must_be(list(list(integer)), Rows),
    (   Tuples = [First|_] -> length(First, Width), '$fd_tuples'(Tuples, Width, Rows)
    ;   true
    ).

%! global_cardinality(?Vars, ?Pairs): Each of Vars is a key of Pairs, and Key-Count says how many are Key.
global_cardinality(Vars, Pairs) :- global_cardinality(Vars, Pairs, []).
%! global_cardinality(?Vars, ?Pairs, +Options): The same. With cost(Cost, Matrix), each variable's row prices the keys.
global_cardinality(Vars, Pairs, Options) :-
    must_be_fds(Vars), must_be(list(pair), Pairs), must_be(list, Options),
    pairs_keys_values(Pairs, Keys, Counts),
    must_be(list(integer), Keys), must_be_fds(Counts),
    ( sort(Keys, Distinct), same_length(Keys, Distinct) -> true ; domain_error(gcc_unique_key_pairs, Pairs) ),
    foldl(add_value, Keys, 1..0, Domain), Vars ins Domain,
    append(Counts, Vars, All), '$fd_cardinality'(Keys, All),
    length(Vars, Length), sum(Counts, #=, Length),
    (   memberchk(cost(Cost, Matrix), Options)
    ->  maplist(price(Keys), Vars, Matrix, Prices), sum(Prices, #=, Cost)
    ;   true
    ).

add_value(Value, Domain, Domain \/ Value).

price(Keys, X, Row, Price) :- transpose([Keys, Row], Table), tuples_in([[X, Price]], Table).

%! circuit(?Successors): The Nth of Successors is the node after N on one tour through all nodes.
circuit(Successors) :-
    must_be_fds(Successors), length(Successors, Count),
    Successors ins 1..Count, all_distinct(Successors), '$fd_tour'(Successors).

%! serialized(?Starts, +Durations): No two of these tasks overlap.
serialized(Starts, Durations) :-
    must_be_fds(Starts), must_be_fds(Durations),
    pairs_keys_values(Tasks, Starts, Durations),
    each_pair(Tasks, in_turn).

in_turn(S-D, T-E) :- S + D #=< T #\/ T + E #=< S.

each_pair([], _).
each_pair([X|Xs], Relation) :- maplist(call(Relation, X), Xs), each_pair(Xs, Relation).

%! disjoint2(?Rectangles): No two of Rectangles overlap. Each is a term with the arguments X, Width, Y and Height.
disjoint2(Rectangles) :- must_be(list, Rectangles), each_pair(Rectangles, apart).

apart(First, Second) :-
    First =.. [_, X, W, Y, H], Second =.. [_, U, V, Z, K],
    X + W #=< U #\/ U + V #=< X #\/ Y + H #=< Z #\/ Z + K #=< Y.

%! cumulative(?Tasks): The same as cumulative(Tasks, [limit(1)]).
cumulative(Tasks) :- cumulative(Tasks, []).
%! cumulative(?Tasks, +Options): Each task(Start, Duration, End, Use, Name) runs, and at no time do they use more than limit(L).
cumulative(Tasks, Options) :-
    must_be(list, Tasks), must_be(list, Options),
    (   Options == [] -> Limit = 1
    ;   Options = [limit(Limit)] -> must_be(integer, Limit)
    ;   domain_error(cumulative_options_empty_or_limit, Options)
    ),
    foldl(task, Tasks, Vars, []),
    '$fd_cumulative'(Limit, Vars).

task(Task, [Start, Duration, Use|Vars], Vars) :-
    ( Task = task(Start, Duration, End, Use, _) -> true ; type_error(task, Task) ),
    Duration #>= 0, Use #>= 0, End #= Start + Duration,
    maplist(must_be_small, [Start, Duration, Use]).

must_be_small(X) :-
    must_be_finite(X), bounds(X, Low, High),
    ( max(-Low, High) < 1 << 48 -> true ; throw(error(representation_error(small_integer), cumulative/2)) ).

%! automaton(?Signature, +Nodes, +Arcs): Signature spells a path along arc(From, Label, To), from a source(N) to a sink(N).
automaton(Signature, Nodes, Arcs) :- automaton(_, _, Signature, Nodes, Arcs, [], [], _).
%! automaton(?Sequence, ?Template, ?Signature, +Nodes, +Arcs, +Counters, +Initials, ?Finals): The same, with counters.
automaton(Sequence, Template, Signature, Nodes, Arcs, Counters, Initials, Finals) :-
    must_be_fds(Signature), maplist(must_be(list), [Nodes, Arcs, Counters, Initials]),
    ( var(Sequence) -> Sequence = Signature ; must_be(list, Sequence) ),
    findall(Node, ( member(End, Nodes), arg(1, End, Node) ; member(Arc, Arcs), ( arg(1, Arc, Node) ; arg(3, Arc, Node) ) ), Named),
    sort(Named, States),
    findall([From, Label, To, N], ( nth1(N, Arcs, Arc), Arc =.. [arc, A, Label, B|_], nth1(From, States, A), nth1(To, States, B) ), Rows),
    state_in(source, Nodes, States, First),
    foldl(transition, Signature, Tuples, Taken, First, Last),
    state_in(sink, Nodes, States, Last),
    tuples_in(Tuples, Rows),
    (   Counters == [] -> Finals = Initials
    ;   foldl(count(Template-Counters-Arcs), Sequence, Taken, Initials, Finals)
    ).

state_in(Role, Nodes, States, State) :-
    End =.. [Role, Node],
    findall(N, ( member(End, Nodes), nth1(N, States, Node) ), Numbers),
    foldl(add_value, Numbers, 1..0, Domain), State in Domain.

transition(Label, [From, Label, To, Arc], Arc, From, To).

count(Pattern, Item, Taken, Before, After) :-
    copy_term_nat(Pattern, Item-Before-Arcs),
    same_length(Before, After),
    foldl(count_along(Taken, Before, After), Arcs, 1, _).

count_along(Taken, Before, After, Arc, N, Next) :-
    ( Arc = arc(_, _, _, Updates) -> true ; Updates = Before ),
    maplist(updated(Taken, N), After, Updates),
    Next is N + 1.

updated(Taken, N, Counter, Update) :- Taken #= N #==> Counter #= Update.

%! transpose(?Rows, ?Columns): Columns are the columns of a list of equally long lists.
transpose(Rows, Columns) :-
    must_be(list(list), Rows),
    (   Rows = [First|_] -> foldl(column, First, Columns, Rows, Rests), maplist(==([]), Rests)
    ;   Columns = []
    ).

column(_, Column, Rows, Rests) :- maplist(first_and_rest, Rows, Column, Rests).

first_and_rest([X|Xs], X, Xs).

% Reflection

%! fd_var(?Term): Term is a variable over the integers.
fd_var(X) :- var(X), domain(X, Domain), native(Domain, _).
%! fd_inf(?Var, -Least): Least is the least value of Var, or inf.
fd_inf(X, Least) :- must_be_fd(X), bounds(X, Low, _), ( integer(Low) -> Least = Low ; Least = inf ).
%! fd_sup(?Var, -Greatest): Greatest is the greatest value of Var, or sup.
fd_sup(X, Greatest) :- must_be_fd(X), bounds(X, _, High), ( integer(High) -> Greatest = High ; Greatest = sup ).
%! fd_size(?Var, -Size): Var has Size values, or sup if they have no end.
fd_size(X, Size) :- fd_dom(X, Domain), ( size(Domain, Count) -> Size = Count ; Size = sup ).
%! fd_dom(?Var, -Domain): Domain holds the values of Var, as in/2 reads it.
fd_dom(X, Domain) :-
    must_be_fd(X),
    (   integer(X) -> Domain = X..X
    ;   fd_var(X) -> domain(X, Native), spelled(Native, Spelled), Domain = Spelled
    ;   Domain = inf..sup
    ).
%! fd_degree(?Var, -Degree): Degree is the number of constraints on Var.
fd_degree(X, Degree) :- must_be_fd(X), '$fd_degree'(X, Degree).

spelled(A \/ B, C \/ D) :- spelled(A, C), spelled(B, D).
spelled(Low..High, Domain) :-
    ( integer(Low) -> From = Low ; From = inf ),
    ( integer(High) -> To = High ; To = sup ),
    ( From == To -> Domain = From ; Domain = From..To ).

size(N, 1) :- integer(N).
size(Low..High, Size) :- integer(Low), integer(High), Size is High - Low + 1.
size(A \/ B, Size) :- size(A, M), size(B, N), Size is M + N.
