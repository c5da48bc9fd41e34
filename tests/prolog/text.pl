% Atoms and text, after ISO 8.16.

all(N, ( member(A, ['', 'é€😀', [], 123]), atom_length(A, N) ), [0, 3, 2, 3]).
raises(atom_length(_, _), instantiation_error).
raises(atom_length(f(x), _), type_error(atom, f(x))).
raises(atom_length(a, a), type_error(integer, a)).
raises(atom_length(a, -1), domain_error(not_less_than_zero, -1)).
all(A-B, atom_concat(A, B, 'aé'), [''-'aé', a-'é', 'aé'-'']).
all(A, ( atom_concat(A, c, abc) ; atom_concat(a, A, abc) ; atom_concat(a, 1, A) ), [ab, bc, a1]).
all(A, atom_concat(A, A, abab), [ab]).
no(atom_concat(a, b, ba)).
raises(atom_concat(_, a, _), instantiation_error).
raises(atom_concat(f(a), _, ab), type_error(atom, f(a))).
all(S, sub_atom(ab, _, _, _, S), ['', a, ab, '', b, '']).
all(B-A, sub_atom('éaaéaaa', B, _, A, aa), [1-4, 4-1, 5-0]).
all(S, sub_atom(abc, _, _, 1, S), [ab, b, '']).
all(S, sub_atom(abc, 1, _, _, S), ['', b, bc]).
all(B-S, sub_atom(abcd, B, 2, 0, S), [2-cd]).
all(B, sub_atom(abab, B, _, 0, ab), [2]).
all(S, sub_atom(abc, N, _, N, S), [abc, b]).
no(sub_atom(abc, 2, 2, _, _)).
no(sub_atom(abc, 0, 1, 1, _)).
no(sub_atom(abc, _, 1, _, ab)).
raises(sub_atom(_, _, _, _, _), instantiation_error).
raises(sub_atom(abc, a, _, _, _), type_error(integer, a)).
raises(sub_atom(abc, _, _, _, f(a)), type_error(atom, f(a))).
all(L, ( atom_chars([], L) ; atom_codes('é', L) ; atom_chars(L, ['1']) ), [['[', ']'], [233], '1']).
raises(atom_chars(_, [a|_]), instantiation_error).
raises(atom_chars(_, [a, _]), instantiation_error).
raises(atom_chars(_, iso), type_error(list, iso)).
raises(atom_chars(_, [a, f(b)]), type_error(character, f(b))).
raises(atom_codes(_, [-1]), representation_error(character_code)).
raises(char_code(_, _), instantiation_error).
raises(char_code(ab, _), type_error(character, ab)).
raises(char_code(_, 0xD800), representation_error(character_code)).
all(N, ( member(T, [" 12", "-3.5e1", "0'a", "0x1f", "/**/1", "1r3", "- 1"]), number_codes(N, T) ), [12, -35.0, 97, 31, 1, 1r3, -1]).
yes(number_chars(3.3, ['3', '.', '3', 'E', +, '0'])).
raises(number_codes(_, "3 "), syntax_error(_)).
raises(number_codes(_, "1."), syntax_error(_)).
raises(number_codes(_, ""), syntax_error(_)).
raises(number_chars(a, _), type_error(number, a)).
raises(number_chars(_, [1]), type_error(character, 1)).
all(N, ( member(A, ['12', '-0x10', abc, '1 ', '']), atom_number(A, N) ), [12, -16]).
all(X, ( name(X, "12") ; name(X, "1a") ), [12, '1a']).
all(A, atomic_list_concat([a, 1, "b", 2.5], A), ['a1b2.5']).
all(L, atomic_list_concat(L, ', ', 'a, , b'), [[a, '', b]]).
raises(atomic_list_concat([a, _], _), instantiation_error).
raises(atomic_list_concat(_, '', abc), domain_error(non_empty_atom, '')).
all(L, split_string("/a//b", "/", "", L), [['', a, '', b]]).
all(L, split_string(" a  b, c ", ", ", " ", L), [[a, b, c]]).
yes(split_string("k = v", "=", " ", ["k", v])).
yes(( string_concat("ab", cd, S), string_length(S, 4), string_upper(S, "ABCD"), sub_string(S, 1, 2, _, "bc") )).
all(N, number_string(N, " 42 "), [42]).
all(A, normalize_space(atom(A), "  a \n b "), ['a b']).
all(W, char_type('7', digit(W)), [7]).
all(L, ( char_type('É', upper(L)) ; char_type(L, to_upper(a)) ; code_type(0'A, to_lower(L)) ), ['é', 'A', 0'a]).
all(C, limit(3, char_type(C, digit)), ['0', '1', '2']).
no(code_type(-1, space)).
raises(char_type(a, nonsense), domain_error(char_type, nonsense)).
