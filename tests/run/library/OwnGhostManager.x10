// A distribution of the program's own brings its own manager, and a closure is named by its type.
// places: 3
// output: 2 0 1
// output: 12 10 11
// output: (x10.lang.Long)=>x10.lang.Boolean
import x10.regionarray.*;

public class OwnGhostManager {
    /** Each place sees the element of the place before it, round a ring. */
    static class Behind extends GhostManager {
        var hasCome:Boolean = false;

        def this() { super(1); }
        public def getGhostRegion(place:Place):Region = Region.make((place.id - 1)..place.id);
        public def getNeighbors():Rail[Place] = [Place.places().next(here)];
        public atomic def setNeighborReceived(place:Place, shift:Point) { hasCome = true; }
        public def allNeighborsReceived():Boolean = hasCome;
        public def resetNeighborsReceived() { hasCome = false; }

        public def sendGhosts(array:Ghostable) {
            prepareToSendGhosts();
            val next = getNeighbors()(0);
            array.putOverlap(Region.make(here.id..here.id), next, Point.make(next.id - 1 - here.id), currentPhase());
        }
    }

    static class Ring extends Dist {
        def this() { super(Region.make(0..(Place.numPlaces() - 1))); }
        public def places():PlaceGroup = Place.places();
        public def get(place:Place):Region(rank) = Region.make(place.id..place.id);
        public operator this(point:Point(rank)):Place = Place(point(0));
        public def getLocalGhostManager(width:Long, periodic:Boolean):GhostManager = new Behind();
    }

    public static def main(args:Rail[String]) {
        val values = DistArray.make[Long](new Ring(), (point:Point) => point(0), 1, true);
        for (1..2) {
            values.updateGhosts();
            var line:String = "";
            for (place in Place.places()) line += (at (place) values(here.id - 1)) + " ";
            Console.OUT.println(line.trim());
            for (place in Place.places()) at (place) values(here.id) += 10;
        }
        Console.OUT.println((((n:Long) => n > 0) as Any).typeName());
    }
}
