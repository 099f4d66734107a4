package x10.util;

import x10.compiler.Inline;

/** Sorting, searching and bulk operations on rails. `compare` is negative if its first argument comes first. */
public class RailUtils {
    /** Up to this length, insertion is quicker than merging. */
    private static val SHORT_RUN:Long = 8;

    /** Sorts, least first. Equal elements keep their order. */
    public static def sort[T](rail:Rail[T]){T <: Comparable[T]}:void { sort[T](rail, (a:T, b:T) => a.compareTo(b)); }
    /** Sorts. Equal elements keep their order. */
    public static def sort[T](rail:Rail[T], compare:(T, T)=>Int):void { qsort[T](rail, 0, rail.size - 1, compare); }

    /** Sorts the elements from `first` to `last`, both included. Equal elements keep their order. */
    public static def qsort[T](rail:Rail[T], first:Long, last:Long, compare:(T, T)=>Int):void {
        if (first < last) {
            mergeSort[T](rail, first, last + 1, Unsafe.allocRailZeroed[T]((last - first + 1) / 2), compare);
        }
    }

    private static def mergeSort[T](rail:Rail[T], start:Long, end:Long, spare:Rail[T], compare:(T, T)=>Int):void {
        if (end - start <= SHORT_RUN) {
            insertionSort[T](rail, start, end, compare);
            return;
        }
        val half = (end - start) / 2;
        mergeSort[T](rail, start, start + half, spare, compare);
        mergeSort[T](rail, start + half, end, spare, compare);
        Rail.copy[T](rail, start, spare, 0, half);
        var left:Long = 0;
        var right:Long = start + half;
        for (var target:Long = start; left < half; target++) {
            rail(target) = right < end && compare(rail(right), spare(left)) < 0n ? rail(right++) : spare(left++);
        }
    }

    private static def insertionSort[T](rail:Rail[T], start:Long, end:Long, compare:(T, T)=>Int):void {
        for (i in (start + 1)..(end - 1)) {
            val value = rail(i);
            var hole:Long = i;
            for (; hole > start && compare(value, rail(hole - 1)) < 0n; hole--) rail(hole) = rail(hole - 1);
            rail(hole) = value;
        }
    }

    /** In a sorted rail: an index of the key, or else `-1 - i`, where `i` is the index that it would get. */
    public static def binarySearch[T](rail:Rail[T], key:T){T <: Comparable[T]}:Long =
        binarySearch[T](rail, key, 0, rail.size);

    /** As `binarySearch(rail, key)`, in another order. */
    public static def binarySearch[T](rail:Rail[T], key:T, compare:(T, T)=>Int):Long =
        binarySearch[T](rail, key, 0, rail.size, compare);

    /** As `binarySearch(rail, key)`, from `start` up to, but without, `end`. */
    public static def binarySearch[T](rail:Rail[T], key:T, start:Long, end:Long){T <: Comparable[T]}:Long =
        binarySearch[T](rail, key, start, end, (a:T, b:T) => a.compareTo(b));

    /** As `binarySearch(rail, key, compare)`, from `start` up to, but without, `end`. */
    public static def binarySearch[T](rail:Rail[T], key:T, start:Long, end:Long, compare:(T, T)=>Int):Long {
        var low:Long = start;
        var high:Long = end;
        while (low < high) {
            val middle = (low + high - 1) >>> 1;
            val order = compare(rail(middle), key);
            if (order == 0n) return middle;
            if (order < 0n) low = middle + 1;
            else high = middle;
        }
        return -1 - low;
    }

    /** Folds the elements into `unit`, in order. */
    @Inline public static def reduce[T, U](src:Rail[T], op:(U, T)=>U, unit:U):U {
        var total:U = unit;
        for (i in 0..(src.size - 1)) total = op(total, src(i));
        return total;
    }

    /** Folds `transform` of each element into `unit`, in order. */
    @Inline public static def reduce[T, U](src:Rail[T], op:(U, T)=>U, unit:U, transform:(T)=>T):U =
        reduce[T, U](src, (total:U, value:T) => op(total, transform(value)), unit);

    /** Sets `dst(i) = op(src(i))`, and gives `dst`. */
    @Inline public static def map[T, U](src:Rail[T], dst:Rail[U], op:(T)=>U):Rail[U] {
        for (i in 0..(src.size - 1)) dst(i) = op(src(i));
        return dst;
    }

    /** Sets `dst(i) = op(src1(i), src2(i))`, and gives `dst`. */
    @Inline public static def map[S, T, U](src1:Rail[S], src2:Rail[T], dst:Rail[U], op:(S, T)=>U):Rail[U] {
        for (i in 0..(src1.size - 1)) dst(i) = op(src1(i), src2(i));
        return dst;
    }

    /** Sets `dst(i)` to the fold of the elements up to and with `i`, and gives `dst`. */
    @Inline public static def scan[T](src:Rail[T], dst:Rail[T], op:(T, T)=>T, unit:T):Rail[T] {
        var total:T = unit;
        for (i in 0..(src.size - 1)) {
            total = op(total, src(i));
            dst(i) = total;
        }
        return dst;
    }

    /** Sets `dst(i)` to the fold of the elements before `i`, and gives `dst`. */
    @Inline public static def scanExclusive[T](src:Rail[T], dst:Rail[T], op:(T, T)=>T, unit:T):Rail[T] {
        var total:T = unit;
        for (i in 0..(src.size - 1)) {
            val value = src(i);
            dst(i) = total;
            total = op(total, value);
        }
        return dst;
    }

    /** `scan`, into a new rail. */
    public static def scan[T](src:Rail[T], op:(T, T)=>T, unit:T):Rail[T] =
        scan[T](src, Unsafe.allocRailZeroed[T](src.size), op, unit);

    /** `scanExclusive`, into a new rail. */
    public static def scanExclusive[T](src:Rail[T], op:(T, T)=>T, unit:T):Rail[T] =
        scanExclusive[T](src, Unsafe.allocRailZeroed[T](src.size), op, unit);
}
