package x10.lang;

/** A place has failed. xten's places do not, so only programs throw this. */
public class DeadPlaceException(place:Place) extends Exception {
    public def this() { this(here); }
    public def this(message:String) { this(here, message); }
    public def this(place:Place) { this(place, "DeadPlaceException at " + place); }
    public def this(place:Place, message:String) {
        super(message);
        property(place);
    }
}
