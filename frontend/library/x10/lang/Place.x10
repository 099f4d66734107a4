package x10.lang;

import x10.compiler.Pure;
import x10.xrx.Service;

/** A part of the program's memory, with the activities that work on it. Places are numbered from 0. */
public struct Place(id:Long) {
    /** The place's number. */
    public property id():Long = id;

    /** Where `main` runs. */
    public static val FIRST_PLACE:Place = Place(0);
    /** Stands for no place. */
    public static val INVALID_PLACE:Place = Place(-1);

    /** The place with this number, or throws `IllegalArgumentException`. */
    public def this(id:Long) {
        property(id);
        if (id < -1 || id >= numPlaces()) throw invalid(id);
    }

    /** The home of a `GlobalRef`, so that `at (ref)` goes there. */
    public static operator [T](ref:GlobalRef[T]){T isref}:Place = ref.home;

    /** How many places there are. */
    @Service("place_count") @Pure public static native def numPlaces():Long;
    /** The same as `numPlaces`: there are no accelerators. */
    public static def numAllPlaces():Long = numPlaces();
    /** Every place, in order. */
    public static def places():PlaceGroup = new PlaceGroup.SimplePlaceGroup(numPlaces());
    /** 0: places do not fail. */
    public static def numDead():Long = 0;
    /** False: places do not fail. */
    public static def isDead(id:Long):Boolean = false;
    /** False: places do not fail. */
    public def isDead():Boolean = false;
    /** False: there are no accelerators. */
    public def isCUDA():Boolean = false;
    /** This place: only an accelerator has another parent. */
    public def parent():Place = this;

    /** `Place(id)`. */
    public def toString():String = "Place(" + id + ")";
    /** Whether `that` is the same place. */
    public def equals(that:Place):Boolean = id == that.id;
    /** Whether `that` is the same place. */
    public def equals(that:Any):Boolean = that instanceof Place && id == (that as Place).id;
    /** The place's number. */
    public def hashCode():Int = id as Int;

    private static def invalid(id:Long):Exception = new IllegalArgumentException(id + " is not a valid Place id");
}

public type Place(id:Long) = Place{self.id == id};
public type Place(place:Place) = Place{self == place};
