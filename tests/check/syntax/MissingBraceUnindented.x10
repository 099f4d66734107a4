// With no indentation to go by, the method is still not judged by its paths.
public class MissingBraceUnindented {
static def sum(a:Rail[Long]):Long {
var s:Long = 0;
for (i in a.range()) {
s += a(i);
return s;
}
static def one() = 1;
}
