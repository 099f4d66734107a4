// output: [0,1,4,9] [] [false,true]
// output: [one,två,three]
// output: 7 true null
import x10.compiler.*;

/** C++ reads rails of strings, and makes the rails that it returns. */
@NativeCPPInclude("x10/util/ArrayList.h")
public class MadeRails {
    static def squares(count:Long):Rail[Long] {
        @Native("c++", "auto* all = x10::lang::Rail<x10_long>::_make(count);"
            + "for (long i = 0; i < count; i++) (*all)[i] = i * i; return all;") { return null; }
    }

    @Native("c++", "({ auto* both = x10::lang::Rail<#T >::_make(2); both->raw[1] = #last; both; })")
    static native def pair[T](last:T):Rail[T];

    static def words(text:String):Rail[String] {
        @Native("c++", "auto* list = x10::util::ArrayList<x10::lang::String*>::_make(); char* copy = strdup(text->c_str());"
            + "for (char* word = strtok(copy, \" \"); word; word = strtok(0, \" \")) list->add(x10::lang::String::Lit(word));"
            + "free(copy); return list->toRail();") { return null; }
    }

    @Native("c++", "strlen(#1->raw[0]->c_str()) + #1->raw[1]->length()") static native def bytes(all:Rail[String]):Long;
    @Native("c++", "#1") static native def same(all:Rail[String]):Rail[String];

    public static def main(args:Rail[String]) {
        Console.OUT.println(squares(4) + " " + squares(0) + " " + pair(true));
        val all = words("one två  three");
        Console.OUT.println(all);
        Console.OUT.println(bytes(all) + " " + (same(all) == all) + " " + same(null));
    }
}
