% The maps of library(assoc), under the names that programs use for red-black trees.

:- module(rbtrees, [
    rb_new/1, rb_empty/1, rb_lookup/3, rb_in/3, rb_insert/4, rb_insert_new/4, rb_update/4, rb_update/5, rb_apply/4,
    rb_delete/3, rb_delete/4, rb_min/3, rb_max/3, rb_del_min/4, rb_del_max/4, rb_visit/2, rb_keys/2, rb_size/2, rb_map/3,
    rb_fold/4, list_to_rbtree/2, ord_list_to_rbtree/2
]).
:- meta_predicate rb_apply(+, +, 2, -), rb_map(+, 2, -), rb_fold(3, +, +, -).

%! rb_new(-Tree): Tree has no keys.
rb_new(Tree) :- empty_assoc(Tree).
%! rb_empty(?Tree): The same as rb_new/1.
rb_empty(Tree) :- empty_assoc(Tree).
%! rb_lookup(+Key, -Value, +Tree): Tree maps Key to Value.
rb_lookup(Key, Value, Tree) :- get_assoc(Key, Tree, Value).
%! rb_in(?Key, ?Value, +Tree): Enumerates the entries by rising key.
rb_in(Key, Value, Tree) :- gen_assoc(Key, Tree, Value).
%! rb_insert(+Tree, +Key, ?Value, -Changed): Changed is Tree with Key mapped to Value.
rb_insert(Tree, Key, Value, Changed) :- put_assoc(Key, Tree, Value, Changed).
%! rb_insert_new(+Tree, +Key, ?Value, -Changed): The same, and fails if Tree has Key.
rb_insert_new(Tree, Key, Value, Changed) :- \+ get_assoc(Key, Tree, _), put_assoc(Key, Tree, Value, Changed).
%! rb_update(+Tree, +Key, ?New, -Changed): Replaces the value of a key that Tree has.
rb_update(Tree, Key, New, Changed) :- get_assoc(Key, Tree, _, Changed, New).
%! rb_update(+Tree, +Key, ?Old, ?New, -Changed): The same, and Old was the value.
rb_update(Tree, Key, Old, New, Changed) :- get_assoc(Key, Tree, Old, Changed, New).
%! rb_apply(+Tree, +Key, :Goal, -Changed): Replaces the value of Key by what call(Goal, Old, New) gives.
rb_apply(Tree, Key, Goal, Changed) :- get_assoc(Key, Tree, Old, Changed, New), call(Goal, Old, New).
%! rb_delete(+Tree, +Key, -Smaller): Takes out a key that Tree has.
rb_delete(Tree, Key, Smaller) :- del_assoc(Key, Tree, _, Smaller).
%! rb_delete(+Tree, +Key, -Value, -Smaller): The same, and gives its value.
rb_delete(Tree, Key, Value, Smaller) :- del_assoc(Key, Tree, Value, Smaller).
%! rb_min(+Tree, -Key, -Value): The entry with the least key.
rb_min(Tree, Key, Value) :- min_assoc(Tree, Key, Value).
%! rb_max(+Tree, -Key, -Value): The entry with the greatest key.
rb_max(Tree, Key, Value) :- max_assoc(Tree, Key, Value).
%! rb_del_min(+Tree, -Key, -Value, -Smaller): Takes out the entry with the least key.
rb_del_min(Tree, Key, Value, Smaller) :- del_min_assoc(Tree, Key, Value, Smaller).
%! rb_del_max(+Tree, -Key, -Value, -Smaller): Takes out the entry with the greatest key.
rb_del_max(Tree, Key, Value, Smaller) :- del_max_assoc(Tree, Key, Value, Smaller).
%! rb_visit(+Tree, -Pairs): The entries as Key-Value pairs, by rising key.
rb_visit(Tree, Pairs) :- assoc_to_list(Tree, Pairs).
%! rb_keys(+Tree, -Keys): The keys, rising.
rb_keys(Tree, Keys) :- assoc_to_keys(Tree, Keys).
%! rb_size(+Tree, -Size): Tree has Size keys.
rb_size(Tree, Size) :- assoc_to_list(Tree, Pairs), length(Pairs, Size).
%! rb_map(+Tree, :Goal, -Mapped): Mapped has the values that call(Goal, Old, New) gives.
rb_map(Tree, Goal, Mapped) :- map_assoc(Goal, Tree, Mapped).
%! rb_fold(:Goal, +Tree, +Start, -End): As foldl/4 over the Key-Value pairs.
rb_fold(Goal, Tree, Start, End) :- assoc_to_list(Tree, Pairs), foldl(Goal, Pairs, Start, End).
%! list_to_rbtree(+Pairs, -Tree): Tree has these Key-Value pairs.
list_to_rbtree(Pairs, Tree) :- sort(1, @<, Pairs, Sorted), ord_list_to_assoc(Sorted, Tree).
%! ord_list_to_rbtree(+Pairs, -Tree): The same for pairs with strictly rising keys.
ord_list_to_rbtree(Pairs, Tree) :- ord_list_to_assoc(Pairs, Tree).
