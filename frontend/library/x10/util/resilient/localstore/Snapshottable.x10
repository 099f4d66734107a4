package x10.util.resilient.localstore;

/** A distributed object that can save and restore the part of it that one place holds. */
public interface Snapshottable {
    /** The state of this place's part. */
    def makeSnapshot_local():Cloneable;
    /** Returns this place's part to an earlier state. */
    def restoreSnapshot_local(snapshot:Cloneable):void;
}
