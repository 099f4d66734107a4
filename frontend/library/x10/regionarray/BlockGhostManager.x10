package x10.regionarray;

import x10.util.GrowableRail;
import x10.xrx.Grid;

/** The ghost regions of blocks and tiles. A `DistArray` updates them by a `GhostExchange`, which needs no phases. */
final class BlockGhostManager extends GhostManager {
    private val dist:BlockDist;
    private val periodic:Boolean;
    private var partsReceived:Long = 0;

    def this(dist:BlockDist, ghostWidth:Long, periodic:Boolean) {
        super(ghostWidth);
        this.dist = dist;
        this.periodic = periodic;
    }

    public def getGhostRegion(place:Place):Region {
        val own = dist.get(place);
        if (own.isEmpty()) return own;
        val ranges = new Rail[LongRange](own.rank, (axis:Long) => own.min(axis)..own.max(axis));
        for (axis in dist.axes) ranges(axis) = (own.min(axis) - ghostWidth)..(own.max(axis) + ghostWidth);
        return periodic ? Region.make(ranges) : Region.make(ranges).intersection(dist.region.boundingBox());
    }

    /** The places of the blocks round this place's: two, or eight for tiles. Beyond an edge, this place itself. */
    public def getNeighbors():Rail[Place] {
        val role = dist.group.indexOf(here);
        val neighbors = new GrowableRail[Place]();
        for (step in steps((i:Long) => 1)) {
            var other:Long = 0;
            var exists:Boolean = true;
            for (i in 0..(step.rank - 1)) {
                val position = dist.position(role, i) + step(i);
                exists = exists && (periodic || (position >= 0 && position < dist.parts(i)));
                other += dist.stride(i) * ((position + dist.parts(i)) % dist.parts(i));
            }
            if (!isOrigin(step)) neighbors.add(exists ? dist.group(other) : here);
        }
        return neighbors.toRail();
    }

    public def sendGhosts(array:Ghostable):void {
        prepareToSendGhosts();
        for (place in dist.places()) for (overlap in overlaps(here, place)) {
            array.putOverlap(overlap.target - overlap.shift, place, overlap.shift, currentPhase());
        }
    }

    public atomic def setNeighborReceived(place:Place, shift:Point):void { partsReceived++; }
    public atomic def allNeighborsReceived():Boolean = partsReceived == incomingParts();
    public atomic def resetNeighborsReceived():void { partsReceived = 0; }

    def send(array:Ghostable, exchange:()=>void):void { exchange(); }
    def receive(exchange:()=>void):void { exchange(); }

    /** How many overlaps make up this place's border. */
    def incomingParts():Long {
        var count:Long = 0;
        for (place in dist.places()) count += overlaps(place, here).size;
        return count;
    }

    /** The parts of the border of `to` that `from` owns. */
    def overlaps(from:Place, to:Place):Rail[Overlap] {
        val found = new GrowableRail[Overlap]();
        val own = dist.get(from);
        val border = getGhostRegion(to);
        if (own.isEmpty()) return found.toRail();
        for (step in steps((i:Long) => periodic ? ghostWidth / period(i) + 1 : 0)) {
            val shift = new Rail[Long](own.rank);
            for (i in 0..(step.rank - 1)) shift(dist.axes(i)) = step(i) * period(i);
            val target = own.translate(Point.make(shift)).intersection(border);
            if (!target.isEmpty() && !(from == to && isOrigin(step))) found.add(new Overlap(target, Point.make(shift)));
        }
        return found.toRail();
    }

    private def period(i:Long):Long = dist.box.max(dist.axes(i)) - dist.box.min(dist.axes(i)) + 1;
    private def steps(reach:(Long)=>Long):Grid = Grid.make(dist.axes.size, (i:Long) => -reach(i), reach);
    private static def isOrigin(step:Point):Boolean = step.equals(step * 0);

    /** Points of a border, each of which shows the element at `point - shift`. */
    static final class Overlap(target:Region, shift:Point) {
        def this(target:Region, shift:Point) { property(target, shift); }
    }
}
