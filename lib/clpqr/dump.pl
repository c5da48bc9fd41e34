% Projecting linear constraints on some variables, by Gauss's and Fourier's eliminations.
%
% A sum is an ordered list of Index-Coefficient, in which index 0 is the constant. A row is Relation-Sum, and compares
% the sum with zero by =, =\=, < or =<. The variables that stay have the lowest indices.

:- module(clpqr_dump, ['$qr_dump'/4]).
:- use_module(library(clpqr)).

%! '$qr_dump'(+Numerals, +Targets, ?Names, -Constraints): The constraints on Targets, with Names in their places.
'$qr_dump'(Numerals, Targets, Names, Constraints) :-
    must_be(list(var), Targets), same_length(Targets, Names),
    copy_term(Targets, Copies, Goals), foldl(comparisons, Goals, Comparisons, []),
    partition(is_linear, Comparisons, Linear, Others),
    term_variables(Copies-Others, Kept), length(Kept, Count), term_variables(Kept-Linear, All),
    findall(Rows, ( foldl(indexed, All, 1, _), maplist(row, Linear, Given), projected(Given, Count, Rows) ), [Rows]),
    Table =.. [variables|Kept], maplist(spelled(Numerals, Table), Rows, Found), append(Found, Others, Spelled),
    foldl(name_or_equate, Copies, Names, Spelled-[], Constraints-_).

% A target may be listed twice, or have been unified with another.
name_or_equate(Copy, Name, Constraints-Used, More-[Name|Used]) :-
    (   var(Copy), \+ ( member(Other, Used), Other == Copy ) -> Copy = Name, More = Constraints
    ;   More = [Name = Copy|Constraints]
    ).

indexed(v(Index), Index, Next) :- Next is Index + 1.

comparisons({Comparison}) --> !, [Comparison].
comparisons(X in Domain) --> !,
    { pieces(Domain, Pieces, []), Pieces = [piece(Lo, Above, _, _)|_], last(Pieces, piece(_, _, Below, Hi)) },
    bound(X, Above, Lo), bound(X, Below, Hi), holes(Pieces, X).
comparisons(when(_, _:function(_, Call, Value))) --> !, [Value = Call].
comparisons(_) --> [].

pieces(Left \/ Right) --> pieces(Left), pieces(Right).
pieces([Lo, Hi]) --> [piece(Lo, >=, =<, Hi)].
pieces('[)'(Lo, Hi)) --> [piece(Lo, >=, <, Hi)].
pieces('(]'(Lo, Hi)) --> [piece(Lo, >, =<, Hi)].
pieces((Lo, Hi)) --> [piece(Lo, >, <, Hi)].
pieces(Lo..Hi) --> [piece(Lo, >=, =<, Hi)].
pieces({Points}) -->
    ( { Points = (First, Rest) } -> [piece(First, >=, =<, First)], pieces({Rest}) ; [piece(Points, >=, =<, Points)] ).

bound(X, Relation, End) --> ( { number(End) } -> { Bound =.. [Relation, X, End] }, [Bound] ; [] ).

holes([piece(_, _, _, Hi), Next|Pieces], X) --> !,
    ( { Next = piece(Hi, _, _, _) } -> [X =\= Hi] ; [] ), holes([Next|Pieces], X).
holes(_, _) --> [].

is_linear(Comparison) :- \+ \+ ( term_variables(Comparison, Vars), foldl(indexed, Vars, 1, _), row(Comparison, _) ).

row(Comparison, Row) :-
    Comparison =.. [Relation, Left, Right],
    (   memberchk(Relation-Mirrored, [(>)-(<), (>=)-(=<)]) -> Row = Mirrored-Sum, sum(Right - Left, Sum)
    ;   memberchk(Relation, [=, =\=, <, =<]), Row = Relation-Sum, sum(Left - Right, Sum)
    ).

sum(Number, Sum) :- number(Number), !, Exact is rationalize(Number), plus_times([], Exact, [0-1], Sum).
sum(v(Index), [Index-1]).
sum(-X, Sum) :- sum(0 - X, Sum).
sum(X+Y, Sum) :- sum(X, A), sum(Y, B), plus_times(A, 1, B, Sum).
sum(X-Y, Sum) :- sum(X, A), sum(Y, B), plus_times(A, -1, B, Sum).
sum(X*Y, Sum) :-
    sum(X, A), sum(Y, B), ( constant(A, K) -> plus_times([], K, B, Sum) ; constant(B, K), plus_times([], K, A, Sum) ).
sum(X/Y, Sum) :- sum(X, A), sum(Y, [0-Divisor]), K is 1 rdiv Divisor, plus_times([], K, A, Sum).

constant([], 0).
constant([0-Value], Value).

% Sum is A + K*B.
plus_times(A, K, B, Sum) :-
    (   ( K =:= 0 ; B == [] ) -> Sum = A
    ;   A = [I-X|As], B = [J-_|_], I < J -> Sum = [I-X|Rest], plus_times(As, K, B, Rest)
    ;   B = [J-Y|Bs], ( A = [J-X|As] -> true ; X = 0, As = A ), Z is X + K*Y,
        ( Z =:= 0 -> Sum = Rest ; Sum = [J-Z|Rest] ), plus_times(As, K, Bs, Rest)
    ).

projected(Rows, Count, Projection) :-
    (   select((=)-Sum, Rows, Others), last(Sum, Pivot-Coefficient), Pivot > Count
    ->  maplist(without(Pivot-Coefficient, Sum), Others, Fewer), projected(Fewer, Count, Projection)
    ;   solved(Rows, Equations, Comparisons), essential(Comparisons, Essential),
        eliminated(Essential, Count, Left), append(Equations, Left, Projection)
    ).

without(Pivot-Coefficient, Equation, Relation-Sum, Relation-Reduced) :-
    ( memberchk(Pivot-Own, Sum) -> K is -Own rdiv Coefficient, plus_times(Sum, K, Equation, Reduced) ; Reduced = Sum ).

solved(Rows, Equations, Comparisons) :-
    (   select((=)-Sum, Rows, Others), last(Sum, Pivot-Coefficient), Pivot > 0
    ->  maplist(without(Pivot-Coefficient, Sum), Others, Fewer), solved(Fewer, More, Comparisons),
        Equations = [(=)-Sum|More]
    ;   Equations = [], Comparisons = Rows
    ).

eliminated(Rows, Count, Left) :-
    (   member(_-Sum, Rows), last(Sum, Index-_), Index > Count
    ->  findall(Row, consequence(Index, Rows, Row), Next), essential(Next, Essential), eliminated(Essential, Count, Left)
    ;   Left = Rows
    ).

consequence(Index, Rows, Relation-Sum) :- member(Relation-Sum, Rows), \+ memberchk(Index-_, Sum).
consequence(Index, Rows, Relation-Sum) :-
    member(Upper-A, Rows), Upper \== (=\=), memberchk(Index-Positive, A), Positive > 0,
    member(Lower-B, Rows), Lower \== (=\=), memberchk(Index-Negative, B), Negative < 0,
    ( Upper == Lower -> Relation = Upper ; Relation = (<) ), K is -Positive rdiv Negative, plus_times(A, K, B, Sum).

% Drops each row that the rest imply. Plain bounds are tried first, since propagation derived many of them.
essential(Rows, Essential) :-
    findall(Length-Row, (
        member(Row, Rows), Row = _-Sum, exclude(is_constant, Sum, Terms), length(Terms, Length), Length > 0
    ), Pairs),
    sort(Pairs, Sorted), pairs_values(Sorted, Candidates), essential(Candidates, [], Essential).

is_constant(0-_).

essential([], Kept, Essential) :- reverse(Kept, Essential).
essential([Relation-Sum|Rows], Kept, Essential) :-
    append(Kept, Rows, Others), aggregate_all(max(Index), ( member(_-Any, [Relation-Sum|Others]), last(Any, Index-_) ), Size),
    functor(Table, variables, Size), memberchk(Relation-Negation, [(<)-(>=), (=<)-(>), (=\=)-(=)]),
    (   \+ maplist(posted(Table), [Negation-Sum|Others]) -> essential(Rows, Kept, Essential)
    ;   essential(Rows, [Relation-Sum|Kept], Essential)
    ).

posted(Table, Relation-Sum) :- written(fractions, Table, Sum, Term), Comparison =.. [Relation, Term, 0], {Comparison}.

% An equation gives its last variable. Any other row has its first coefficient 1, and its constant on the right.
spelled(Numerals, Table, (=)-Sum, X = Term) :- !,
    once(append(Others, [Pivot-Coefficient], Sum)), arg(Pivot, Table, X),
    K is -1 rdiv Coefficient, plus_times([], K, Others, Scaled), written(Numerals, Table, Scaled, Term).
spelled(Numerals, Table, Relation-Sum, Comparison) :-
    ( Sum = [0-Constant|Terms] -> true ; Constant = 0, Terms = Sum ),
    Terms = [_-First|_], K is 1 rdiv First, plus_times([], K, Terms, Scaled), written(Numerals, Table, Scaled, Left),
    Bound is -Constant*K, '$qr_number'(Numerals, Bound, Right),
    ( First < 0, memberchk(Relation-Mirrored, [(<)-(>), (=<)-(>=)]) -> true ; Mirrored = Relation ),
    Comparison =.. [Mirrored, Left, Right].

written(Numerals, _, [], Zero) :- '$qr_number'(Numerals, 0, Zero).
written(Numerals, Table, [First|Terms], Term) :-
    product(Numerals, Table, First, Start), foldl(added(Numerals, Table), Terms, Start, Term).

added(Numerals, Table, Index-Coefficient, Before, After) :-
    Size is abs(Coefficient), product(Numerals, Table, Index-Size, Term),
    ( Coefficient < 0 -> After = Before - Term ; After = Before + Term ).

product(Numerals, Table, Index-Coefficient, Term) :-
    '$qr_number'(Numerals, Coefficient, Number),
    (   Index =:= 0 -> Term = Number
    ;   arg(Index, Table, X), ( Coefficient =:= 1 -> Term = X ; Coefficient =:= -1 -> Term = -X ; Term = Number*X )
    ).
