% Grammar rules for common tokens, over lists of codes.

:- module(dcg_basics, [
    string//1, string_without//2, remainder//1, eos//0, eol//0, blank//0, blanks//0, blanks_to_nl//0, white//0,
    whites//0, nonblank//1, nonblanks//1, alpha_to_lower//1, digit//1, digits//1, xdigit//1, xdigits//1, xinteger//1,
    integer//1, float//1, number//1, atom//1, csym//1, csyms//1
]).

%! string(-Codes)//: Any codes, as few as possible first.
string([]) --> [].
string([Code|Codes]) --> [Code], string(Codes).

%! string_without(+Stops, -Codes)//: All the codes before the first one that is in the text Stops.
string_without(Stops, Codes) --> { string_codes(Stops, Ends) }, longest(outside(Ends), Codes).

outside(Ends, Code) --> [Code], { \+ memberchk(Code, Ends) }.

longest(Rule, Items) --> ( call(Rule, Item) -> { Items = [Item|More] }, longest(Rule, More) ; { Items = [] } ).

typed(Type, Code) --> [Code], { nonvar(Code), code_type(Code, Type) }.

%! remainder(-Codes)//: All that is left.
remainder(Codes, Codes, []).
%! eos//: The end of the input.
eos([], []).
%! eol//: The end of a line or of the input.
eol --> ( "\n" -> [] ; "\r\n" -> [] ; eos ).

%! blank//: One layout character.
blank --> typed(space, _).
%! blanks//: All the layout that comes next.
blanks --> longest(typed(space), _).
%! blanks_to_nl//: Layout up to and with the end of the line.
blanks_to_nl --> ( eol -> [] ; blank, blanks_to_nl ).
%! white//: One space or tab.
white --> typed(white, _).
%! whites//: All the spaces and tabs that come next.
whites --> longest(typed(white), _).
%! nonblank(-Code)//: One visible character.
nonblank(Code) --> typed(graph, Code).
%! nonblanks(-Codes)//: All the visible characters that come next.
nonblanks(Codes) --> longest(nonblank, Codes).
%! csym(?Code)//: A letter, a digit or an underscore.
csym(Code) --> typed(csym, Code).
%! csyms(?Codes)//: All of those that come next.
csyms(Codes) --> longest(csym, Codes).
%! alpha_to_lower(-Lower)//: A letter, given in lower case.
alpha_to_lower(Lower) --> typed(alpha, Code), { code_type(Code, upper(Found)) -> Lower = Found ; Lower = Code }.

%! digit(?Code)//: A decimal digit.
digit(Code) --> typed(digit, Code).
%! digits(?Codes)//: All the decimal digits that come next.
digits(Codes) --> ( { ground(Codes) } -> string(Codes) ; longest(digit, Codes) ).
%! xdigit(-Weight)//: A hexadecimal digit.
xdigit(Weight) --> typed(xdigit(Weight), _).
%! xdigits(-Weights)//: All the hexadecimal digits that come next.
xdigits(Weights) --> longest(xdigit, Weights).

%! xinteger(?Value)//: An integer in hexadecimal.
xinteger(Value) --> { integer(Value) }, !, written('~16r', Value).
xinteger(Value) --> xdigits([First|Rest]), { foldl(shift_in, Rest, First, Value) }.

shift_in(Weight, Before, After) :- After is Before * 16 + Weight.

%! integer(?Value)//: An integer, with or without a sign.
integer(Value) --> { integer(Value) }, !, written('~d', Value).
integer(Value) --> signed_digits(Codes), { number_codes(Value, Codes) }.

%! number(?Value)//: An integer or a float.
number(Value) --> { number(Value) }, !, written('~w', Value).
number(Value) -->
    signed_digits(Whole),
    ( ".", digits([D|Ds]) -> { Fraction = [0'., D|Ds] } ; { Fraction = [] } ),
    ( ( "e" ; "E" ), signed_digits(Power) -> { Exponent = [0'e|Power] } ; { Exponent = [] } ),
    { append([Whole, Fraction, Exponent], Codes), number_codes(Value, Codes) }.

%! float(?Value)//: A number, given as a float.
float(Value) --> ( { float(Value) } -> number(Value) ; number(Number), { Value is float(Number) } ).

%! atom(+Atom)//: The text of Atom.
atom(Atom) --> { nonvar(Atom) }, written('~w', Atom).

signed_digits(Codes) --> ( "-" -> { Codes = [0'-, D|Ds] } ; ( "+" -> [] ; [] ), { Codes = [D|Ds] } ), digits([D|Ds]).

written(Format, Value, Codes, Rest) :- format(codes(Codes, Rest), Format, [Value]).
