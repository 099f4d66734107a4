import x10.array.DistArray_Block_2;

public class ProtectedOutsideSubclass {
    static def first(a:DistArray_Block_2[Long]) = a.raw;
    static def rows(a:DistArray_Block_2[Long]) = a.numElems_1();
}
