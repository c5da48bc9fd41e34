% A loan that is paid off month by month. One relation answers for whichever quantity is unknown.

% loan(Principal, Months, Rate, Payment, Balance): Balance is owed after Months payments, at Rate a month.
loan(Principal, 0, _, _, Principal).
loan(Principal, Months, Rate, Payment, Balance) :-
    Months > 0,
    Left = Months - 1,
    Next = Principal * (1 + Rate) - Payment,
    loan(Next, Left, Rate, Payment, Balance).

% What is owed after three months? Decimals are exact, so the answer is too.
?- loan(1000, 3, 0.01, 300, Balance).

% How much can be borrowed for 1025 a month over thirty years?
?- loan(Principal, 360, 0.01, 1025, 0).

% How much does a payment of 850 to 900 a month buy over a year?
?- Payment in [850, 900], loan(Principal, 12, 0.01, Payment, 0).

% At what rate do twelve payments of 900 pay off 10000?
?- Rate in [0, 0.1], loan(10000, 12, Rate, 900, 0), solve([Rate]).
