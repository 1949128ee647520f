/* A MathProg model whose objective stands between its rows. */
var chairs >= 0;
var tables >= 0;
s.t. hours: chairs + 2 * tables <= 8;
s.t. wood: chairs + tables <= 100;
maximize income: 3 * chairs + 4 * tables;
s.t. places: chairs <= 6;
end;
