% Priority queues, as pairing heaps. The least priority in the standard order comes first.
%
% A heap is `heap(Tree, Size)`, and a tree is `nil` or `node(Priority, Item, Trees)`.

:- module(heaps, [
    empty_heap/1, singleton_heap/3, is_heap/1, heap_size/2, add_to_heap/4, min_of_heap/3, get_from_heap/4,
    delete_from_heap/4, merge_heaps/3, list_to_heap/2, heap_to_list/2
]).

%! empty_heap(?Heap): Heap has no items.
empty_heap(heap(nil, 0)).

%! singleton_heap(?Heap, ?Priority, ?Item): Heap has this one item.
singleton_heap(heap(node(Priority, Item, []), 1), Priority, Item).

%! is_heap(@Term): Term is a heap.
is_heap(Term) :- subsumes_term(heap(_, _), Term).

%! heap_size(+Heap, -Size): Heap has Size items.
heap_size(heap(_, Size), Size).

%! add_to_heap(+Heap, +Priority, ?Item, -Larger): Larger is Heap with Item.
add_to_heap(Heap, Priority, Item, Larger) :- merge_heaps(Heap, heap(node(Priority, Item, []), 1), Larger).

%! merge_heaps(+Left, +Right, -Both): Both has the items of two heaps.
merge_heaps(heap(Left, A), heap(Right, B), heap(Tree, Size)) :- meld(Left, Right, Tree), Size is A + B.

meld(nil, Tree, Tree).
meld(node(P, Item, Trees), Other, Tree) :-
    (   Other = node(Q, OtherItem, OtherTrees)
    ->  (   P @< Q -> Tree = node(P, Item, [Other|Trees])
        ;   Tree = node(Q, OtherItem, [node(P, Item, Trees)|OtherTrees])
        )
    ;   Tree = node(P, Item, Trees)
    ).

meld_all([], nil).
meld_all([First|Rest], Tree) :-
    ( Rest = [Second|Others] -> meld(First, Second, Pair), meld_all(Others, Later), meld(Pair, Later, Tree) ; Tree = First ).

%! min_of_heap(+Heap, ?Priority, ?Item): Item has the least priority.
min_of_heap(heap(node(Priority, Item, _), _), Priority, Item).

%! get_from_heap(+Heap, ?Priority, ?Item, -Smaller): Takes out the item with the least priority.
get_from_heap(heap(node(Priority, Item, Trees), Size), Priority, Item, heap(Tree, Left)) :- meld_all(Trees, Tree), Left is Size - 1.

%! delete_from_heap(+Heap, ?Priority, +Item, -Smaller): Takes out the first item that matches.
delete_from_heap(Heap, Priority, Item, Smaller) :-
    heap_to_list(Heap, Pairs), selectchk(Priority-Item, Pairs, Others), list_to_heap(Others, Smaller).

%! list_to_heap(+Pairs, -Heap): Heap has these Priority-Item pairs.
list_to_heap(Pairs, Heap) :- must_be(list, Pairs), foldl(add_pair, Pairs, heap(nil, 0), Heap).

add_pair(Priority-Item, Heap, Larger) :- add_to_heap(Heap, Priority, Item, Larger).

%! heap_to_list(+Heap, -Pairs): Pairs lists Priority-Item by rising priority.
heap_to_list(Heap, Pairs) :-
    ( get_from_heap(Heap, Priority, Item, Smaller) -> Pairs = [Priority-Item|More], heap_to_list(Smaller, More) ; Pairs = [] ).
