% Sets as sorted lists without duplicates.

:- module(ordsets, [
    is_ordset/1, list_to_ord_set/2, ord_empty/1, ord_memberchk/2, ord_add_element/3, ord_insert/3, ord_del_element/3,
    ord_selectchk/3, ord_union/2, ord_union/3, ord_union/4, ord_intersection/2, ord_intersection/3, ord_intersect/2,
    ord_disjoint/2, ord_subtract/3, ord_symdiff/3, ord_subset/2, ord_seteq/2
]).

%! is_ordset(@Term): Term is a proper list in strictly rising standard order.
is_ordset(Term) :- is_list(Term), sort(Term, Sorted), Sorted == Term.

%! list_to_ord_set(+List, -Set): Set holds the items of List.
list_to_ord_set(List, Set) :- sort(List, Set).

%! ord_empty(?Set): Set is empty.
ord_empty([]).

%! ord_seteq(+Left, +Right): The sets are identical.
ord_seteq(Left, Right) :- Left == Right.

%! ord_memberchk(+Item, +Set): Set holds a term identical to Item.
ord_memberchk(Item, [First|Rest]) :- ( Item @> First -> ord_memberchk(Item, Rest) ; Item == First ).

%! ord_add_element(+Set, +Item, -Larger): Larger is Set with Item.
ord_add_element(Set, Item, Larger) :- ord_union(Set, [Item], Larger).

%! ord_insert(+Set, +Item, -Larger): The same as ord_add_element/3.
ord_insert(Set, Item, Larger) :- ord_union(Set, [Item], Larger).

%! ord_del_element(+Set, +Item, -Smaller): Smaller is Set without Item.
ord_del_element(Set, Item, Smaller) :- ord_subtract(Set, [Item], Smaller).

%! ord_selectchk(+Item, +Set, -Smaller): Set holds Item, and Smaller is the rest.
ord_selectchk(Item, Set, Smaller) :- ord_memberchk(Item, Set), ord_subtract(Set, [Item], Smaller).

%! ord_union(+Sets, -Union): Union holds what any of Sets holds.
ord_union(Sets, Union) :- append(Sets, Items), sort(Items, Union).

%! ord_union(+Left, +Right, -Union): Union holds what either set holds.
ord_union([], Right, Right).
ord_union([A|Left], Right, Union) :- union(Right, A, Left, Union).

union([], A, Left, [A|Left]).
union([B|Right], A, Left, [Least|Union]) :-
    compare(Order, A, B),
    (   Order == (<) -> Least = A, union(Left, B, Right, Union)
    ;   Order == (>) -> Least = B, union(Right, A, Left, Union)
    ;   Least = A, ord_union(Left, Right, Union)
    ).

%! ord_union(+Left, +Right, -Union, -New): As ord_union/3, and New is what only Right holds.
ord_union(Left, Right, Union, New) :- ord_union(Left, Right, Union), ord_subtract(Right, Left, New).

%! ord_intersection(+Sets, -Common): Common holds what all of Sets hold.
ord_intersection([], []).
ord_intersection([Set|Sets], Common) :- foldl(ord_intersection, Sets, Set, Common).

%! ord_intersection(+Left, +Right, -Common): Common holds what both sets hold.
ord_intersection([], _, []).
ord_intersection([A|Left], Right, Common) :- common(Right, A, Left, Common).

common([], _, _, []).
common([B|Right], A, Left, Common) :-
    compare(Order, A, B),
    (   Order == (<) -> common(Left, B, Right, Common)
    ;   Order == (>) -> common(Right, A, Left, Common)
    ;   Common = [A|More], ord_intersection(Left, Right, More)
    ).

%! ord_disjoint(+Left, +Right): The sets share nothing.
ord_disjoint(Left, Right) :- ord_intersection(Left, Right, []).

%! ord_intersect(+Left, +Right): The sets share something.
ord_intersect(Left, Right) :- \+ ord_disjoint(Left, Right).

%! ord_subtract(+Left, +Right, -Only): Only holds what Left holds and Right does not.
ord_subtract([], _, []).
ord_subtract([A|Left], Right, Only) :- without(Right, A, Left, Only).

without([], A, Left, [A|Left]).
without([B|Right], A, Left, Only) :-
    compare(Order, A, B),
    (   Order == (<) -> Only = [A|More], ord_subtract(Left, [B|Right], More)
    ;   Order == (>) -> without(Right, A, Left, Only)
    ;   ord_subtract(Left, Right, Only)
    ).

%! ord_symdiff(+Left, +Right, -Difference): Difference holds what exactly one of the sets holds.
ord_symdiff(Left, Right, Difference) :-
    ord_subtract(Left, Right, OnlyLeft), ord_subtract(Right, Left, OnlyRight), ord_union(OnlyLeft, OnlyRight, Difference).

%! ord_subset(+Part, +Whole): Whole holds all of Part.
ord_subset(Part, Whole) :- ord_subtract(Part, Whole, []).
