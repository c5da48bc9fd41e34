% Maps from keys to values, as balanced trees.
%
% A tree is `t`, or `t(Key, Value, Height, Left, Right)` whose two sides differ in height by at most one.

:- module(assoc, [
    empty_assoc/1, is_assoc/1, get_assoc/3, get_assoc/5, gen_assoc/3, put_assoc/4, del_assoc/4, del_min_assoc/4,
    del_max_assoc/4, min_assoc/3, max_assoc/3, list_to_assoc/2, ord_list_to_assoc/2, assoc_to_list/2, assoc_to_keys/2,
    assoc_to_values/2, map_assoc/2, map_assoc/3
]).
:- meta_predicate map_assoc(1, ?), map_assoc(2, ?, ?).

%! empty_assoc(?Assoc): Assoc has no keys.
empty_assoc(t).

%! is_assoc(@Term): Term is a map.
is_assoc(Term) :- well_formed(Term, _), assoc_to_keys(Term, Keys), is_ordset(Keys).

well_formed(Tree, Height) :-
    nonvar(Tree),
    (   Tree = t(_, _, Height, Left, Right)
    ->  well_formed(Left, A), well_formed(Right, B), abs(A - B) =< 1, Wanted is max(A, B) + 1, Height == Wanted
    ;   Tree == t, Height = 0
    ).

check(Assoc) :-
    (   var(Assoc) -> instantiation_error(Assoc)
    ;   ( Assoc = t(_, _, _, _, _) ; Assoc = t ) -> true
    ;   type_error(assoc, Assoc)
    ).

%! get_assoc(+Key, +Assoc, -Value): Assoc maps Key to Value.
get_assoc(Key, Assoc, Value) :- check(Assoc), find(Assoc, Key, Value).

find(t(Here, Found, _, Left, Right), Key, Value) :-
    compare(Order, Key, Here),
    ( Order == (<) -> find(Left, Key, Value) ; Order == (>) -> find(Right, Key, Value) ; Value = Found ).

%! get_assoc(+Key, +Assoc, ?Old, -Changed, ?New): Assoc maps Key to Old, and Changed maps it to New instead.
get_assoc(Key, Assoc, Old, Changed, New) :- get_assoc(Key, Assoc, Old), insert(Assoc, Key, New, Changed).

%! gen_assoc(?Key, +Assoc, ?Value): Enumerates the entries by rising key.
gen_assoc(Key, Assoc, Value) :- assoc_to_list(Assoc, Pairs), member(Key-Value, Pairs).

%! put_assoc(+Key, +Assoc, +Value, -Changed): Changed is Assoc with Key mapped to Value.
put_assoc(Key, Assoc, Value, Changed) :- check(Assoc), insert(Assoc, Key, Value, Changed).

insert(t, Key, Value, t(Key, Value, 1, t, t)).
insert(t(K, V, Height, Left, Right), Key, Value, Tree) :-
    compare(Order, Key, K),
    (   Order == (<) -> insert(Left, Key, Value, New), balance(K, V, New, Right, Tree)
    ;   Order == (>) -> insert(Right, Key, Value, New), balance(K, V, Left, New, Tree)
    ;   Tree = t(K, Value, Height, Left, Right)
    ).

height(t, 0).
height(t(_, _, Height, _, _), Height).

node(K, V, Left, Right, t(K, V, Height, Left, Right)) :- height(Left, A), height(Right, B), Height is max(A, B) + 1.

% Joins two sides whose heights differ by at most two.
balance(K, V, Left, Right, Tree) :-
    height(Left, A), height(Right, B),
    (   A > B + 1 -> lift_left(Left, K, V, Right, Tree)
    ;   B > A + 1 -> lift_right(Right, K, V, Left, Tree)
    ;   Height is max(A, B) + 1, Tree = t(K, V, Height, Left, Right)
    ).

lift_left(t(LK, LV, _, Outer, Inner), K, V, Right, Tree) :-
    (   taller(Inner, Outer), Inner = t(IK, IV, _, A, B)
    ->  node(LK, LV, Outer, A, Low), node(K, V, B, Right, High), node(IK, IV, Low, High, Tree)
    ;   node(K, V, Inner, Right, High), node(LK, LV, Outer, High, Tree)
    ).

lift_right(t(RK, RV, _, Inner, Outer), K, V, Left, Tree) :-
    (   taller(Inner, Outer), Inner = t(IK, IV, _, A, B)
    ->  node(K, V, Left, A, Low), node(RK, RV, B, Outer, High), node(IK, IV, Low, High, Tree)
    ;   node(K, V, Left, Inner, Low), node(RK, RV, Low, Outer, Tree)
    ).

taller(One, Other) :- height(One, A), height(Other, B), A > B.

%! del_assoc(+Key, +Assoc, ?Value, -Smaller): Assoc maps Key to Value, and Smaller has the other entries.
del_assoc(Key, t(K, V, _, Left, Right), Value, Tree) :-
    compare(Order, Key, K),
    (   Order == (<) -> del_assoc(Key, Left, Value, New), balance(K, V, New, Right, Tree)
    ;   Order == (>) -> del_assoc(Key, Right, Value, New), balance(K, V, Left, New, Tree)
    ;   Value = V,
        ( del_min_assoc(Right, NextK, NextV, New) -> balance(NextK, NextV, Left, New, Tree) ; Tree = Left )
    ).

%! del_min_assoc(+Assoc, ?Key, ?Value, -Smaller): Takes out the entry with the least key.
del_min_assoc(t(K, V, _, Left, Right), Key, Value, Tree) :-
    (   Left == t -> Key = K, Value = V, Tree = Right
    ;   del_min_assoc(Left, Key, Value, New), balance(K, V, New, Right, Tree)
    ).

%! del_max_assoc(+Assoc, ?Key, ?Value, -Smaller): Takes out the entry with the greatest key.
del_max_assoc(Assoc, Key, Value, Tree) :- max_assoc(Assoc, Key, Value), del_assoc(Key, Assoc, _, Tree).

%! min_assoc(+Assoc, -Key, -Value): The entry with the least key.
min_assoc(t(K, V, _, Left, _), Key, Value) :- ( Left == t -> Key = K, Value = V ; min_assoc(Left, Key, Value) ).

%! max_assoc(+Assoc, -Key, -Value): The entry with the greatest key.
max_assoc(t(K, V, _, _, Right), Key, Value) :- ( Right == t -> Key = K, Value = V ; max_assoc(Right, Key, Value) ).

%! list_to_assoc(+Pairs, -Assoc): Assoc has these Key-Value pairs, whose keys must differ.
list_to_assoc(Pairs, Assoc) :-
    keysort(Pairs, Sorted),
    ( from_sorted(Sorted, Tree) -> Assoc = Tree ; domain_error(unique_key_pairs, Pairs) ).

%! ord_list_to_assoc(+Pairs, -Assoc): The same for pairs with strictly rising keys.
ord_list_to_assoc(Pairs, Assoc) :-
    must_be(list(pair), Pairs),
    ( from_sorted(Pairs, Tree) -> Assoc = Tree ; domain_error(key_ordered_pairs, Pairs) ).

from_sorted(Pairs, Tree) :- pairs_keys(Pairs, Keys), is_ordset(Keys), length(Pairs, Count), build(Count, Pairs, _, Tree).

build(0, Rest, Rest, t) :- !.
build(Count, Pairs, Rest, Tree) :-
    Before is Count // 2, After is Count - Before - 1,
    build(Before, Pairs, [K-V|Later], Left), build(After, Later, Rest, Right), node(K, V, Left, Right, Tree).

%! assoc_to_list(+Assoc, -Pairs): The entries as Key-Value pairs, by rising key.
assoc_to_list(Assoc, Pairs) :- check(Assoc), entries(Assoc, Pairs, []).

entries(t, Pairs, Pairs).
entries(t(K, V, _, Left, Right), Pairs, Tail) :- entries(Left, Pairs, [K-V|Later]), entries(Right, Later, Tail).

%! assoc_to_keys(+Assoc, -Keys): The keys, rising.
assoc_to_keys(Assoc, Keys) :- assoc_to_list(Assoc, Pairs), pairs_keys(Pairs, Keys).

%! assoc_to_values(+Assoc, -Values): The values, by rising key.
assoc_to_values(Assoc, Values) :- assoc_to_list(Assoc, Pairs), pairs_values(Pairs, Values).

%! map_assoc(:Goal, +Assoc): Goal holds for each value.
map_assoc(Goal, Assoc) :- assoc_to_values(Assoc, Values), maplist(Goal, Values).

%! map_assoc(:Goal, +Assoc, ?Mapped): Mapped has the same keys, and the values that call(Goal, Old, New) gives.
map_assoc(Goal, Assoc, Mapped) :- check(Assoc), map(Assoc, Goal, Mapped).

map(t, _, t).
map(t(K, Old, Height, Left, Right), Goal, t(K, New, Height, NewLeft, NewRight)) :-
    map(Left, Goal, NewLeft), call(Goal, Old, New), map(Right, Goal, NewRight).
