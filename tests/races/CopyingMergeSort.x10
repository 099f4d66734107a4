// Each half is copied before it is sorted.

public class CopyingMergeSort {
    static def sort(keys:Rail[Long]):void {
        if (keys.size < 2) return;
        val half = keys.size / 2;
        val left = new Rail[Long](half, (i:Long) => keys(i));
        val right = new Rail[Long](keys.size - half, (i:Long) => keys(half + i));
        finish { //~ racy: {
            async sort(left);
            async sort(right);
        }
        var i:Long = 0;
        var j:Long = 0;
        while (i + j < keys.size) {
            if (j == right.size || (i < left.size && left(i) < right(j))) keys(i + j) = left(i++); //~ race
            else keys(i + j) = right(j++);
        }
    }

    public static def main(args:Rail[String]) {
        finish sort([5, 3, 8, 1, 9, 2]);
    }
}
