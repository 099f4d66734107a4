package x10.util;

import x10.util.concurrent.AtomicBoolean;
import x10.util.concurrent.AtomicInteger;
import x10.xrx.Cluster;
import x10.xrx.Intrinsics;
import x10.xrx.Model;

/**
 * Places that do collective operations together. One activity at each member makes the same calls in the
 * same order, and each call waits for all members. A member's *role* is its index in the group.
 */
@Model("team")
public struct Team {
    /** Every place. */
    public static val WORLD:Team = Team(0n, Place.places(), null, null);

    /** The sum, of an `Arithmetic` type. */
    public static val ADD:Int = 0n;
    /** The product, of an `Arithmetic` type. */
    public static val MUL:Int = 1n;
    /** The conjunction, of `Boolean` or a `Bitwise` type. */
    public static val AND:Int = 3n;
    /** The disjunction, of `Boolean` or a `Bitwise` type. */
    public static val OR:Int = 4n;
    /** The exclusive or, of `Boolean` or a `Bitwise` type. */
    public static val XOR:Int = 5n;
    /** The greatest, of an `Ordered` type. */
    public static val MAX:Int = 6n;
    /** The least, of an `Ordered` type. */
    public static val MIN:Int = 7n;

    /** False: MPI does the operations that it can. */
    public static val FORCE_X10_COLLECTIVES:Boolean = false;

    // The operations, in the order in which the runtime lists their names.
    private static val AGREE:Long = 0, BCAST:Long = 1, SCATTER:Long = 2, GATHER:Long = 3, ALLTOALL:Long = 4;
    private static val REDUCE:Long = 5, ALLREDUCE:Long = 6, INDEX_OF:Long = 7, SPLIT:Long = 8;

    /** The most elements that every member collects, to reduce them by itself. */
    private static val MOST_GATHERED:Long = 1 << 17;
    private static val madeHere:AtomicInteger = new AtomicInteger();

    private val number:Int;
    private val members:PlaceGroup;
    /** Null in `WORLD`, which each place makes for itself. */
    private val hub:GlobalRef[TeamHub];
    /** Whether this member has named a root by its role. Null unless `split` made the team. */
    private val namesRoles:AtomicBoolean;

    /** A new team. One activity makes it, and hands it to the members. */
    public def this(places:PlaceGroup) { this(places, null); }

    private def this(places:PlaceGroup, namesRoles:AtomicBoolean) {
        this((madeHere.incrementAndGet() * Place.numPlaces() + here.id) as Int, places,
            new TeamHub(places.numPlaces()), namesRoles);
    }

    private def this(number:Int, members:PlaceGroup, hub:TeamHub, namesRoles:AtomicBoolean) {
        this.namesRoles = namesRoles;
        this.number = number;
        this.members = members;
        this.hub = GlobalRef[TeamHub](hub);
    }

    /** A number that no other team has. */
    public def id():Int = number;
    /** How many members there are. */
    public def size():Long = members.numPlaces();

    /** Waits for all members. */
    public def barrier():void { agree(0n); }
    /** The same as `barrier`. */
    public def nativeBarrier():void { barrier(); }
    /** The same as `barrier`. */
    public def barrierIgnoreExceptions():void { barrier(); }
    /** The bitwise and of the members' flags. */
    public def agree(flag:Int):Int {
        val own = new Rail[Int](1, flag);
        if (usesMpi[Int](own)) {
            val flags = new Rail[Int](size());
            if (Cluster.allGather[Int](AGREE, own, flags)) return allBits(flags);
        }
        return meet[Int, Int, Int](flag, (flags:Rail[Int]) => allBits(flags), (all:Int) => all, AGREE);
    }

    /** Copies `count` elements of the root's `src` to every member's `dst`. */
    public def bcast[T](root:Place, src:Rail[T], srcOffset:Long, dst:Rail[T], dstOffset:Long, count:Long):void {
        val sender = rootRole(root);
        val call = describe(BCAST, sender, count, 0n);
        val sent = roleOf(here) == sender ? Rail.section[T](src, srcOffset, count) : null;
        if (usesMpi[T](Intrinsics.railNew[T](0))) {
            val shared = here == root ? sent : Intrinsics.railNew[T](count);
            if (Cluster.broadcast[T](call, shared, root.id)) {
                store[T](shared, dst, dstOffset);
                return;
            }
        }
        store[T](exchange[T](sent, (all:Rail[Rail[T]]) => all(sender), call), dst, dstOffset);
    }

    /** Deals out the root's `src`: `count` elements to each member's `dst`, by role. */
    public def scatter[T](root:Place, src:Rail[T], srcOffset:Long, dst:Rail[T], dstOffset:Long, count:Long):void {
        scatterv[T](root, src, srcOffset, dst, dstOffset, new Rail[Int](size(), count as Int));
    }

    /** Deals out the root's `src`: `counts(role)` elements to each member's `dst`, by role. */
    public def scatterv[T](root:Place, src:Rail[T], srcOffset:Long, dst:Rail[T], dstOffset:Long,
            counts:Rail[Int]):void {
        val sender = rootRole(root);
        val role = roleOf(here);
        val start = total(counts, role);
        val count = counts(role) as Long;
        val sent = roleOf(here) == sender ? Rail.section[T](src, srcOffset, total(counts, size())) : null;
        val received = exchange[T](sent, (all:Rail[Rail[T]]) => Rail.section[T](all(sender), start, count),
            describe(SCATTER, sender, 0, 0n));
        store[T](received, dst, dstOffset);
    }

    /** Joins `count` elements of each member's `src` in the root's `dst`, by role. */
    public def gather[T](root:Place, src:Rail[T], srcOffset:Long, dst:Rail[T], dstOffset:Long, count:Long):void {
        val wanted = roleOf(here) == rootRole(root);
        val joined = exchange[T](Rail.section[T](src, srcOffset, count),
            (all:Rail[Rail[T]]) => wanted ? join[T](all) : null, describe(GATHER, rootRole(root), 0, 0n));
        if (wanted) store[T](joined, dst, dstOffset);
    }

    /** Joins `counts(role)` elements of each member's `src` in the root's `dst`, by role. */
    public def gatherv[T](root:Place, src:Rail[T], srcOffset:Long, dst:Rail[T], dstOffset:Long, counts:Rail[Int]):void {
        gather[T](root, src, srcOffset, dst, dstOffset, counts(roleOf(here)) as Long);
    }

    /** Sends block `j` of member `i`'s `src` to block `i` of member `j`'s `dst`. A block is `count` elements. */
    public def alltoall[T](src:Rail[T], srcOffset:Long, dst:Rail[T], dstOffset:Long, count:Long):void {
        val start = roleOf(here) * count;
        val call = describe(ALLTOALL, 0, count, 0n);
        val sent = Rail.section[T](src, srcOffset, count * size());
        if (usesMpi[T](sent)) {
            val blocks = Intrinsics.railNew[T](sent.size);
            if (Cluster.allToAll[T](call, sent, blocks)) {
                store[T](blocks, dst, dstOffset);
                return;
            }
        }
        val received = exchange[T](sent, (all:Rail[Rail[T]]) =>
            join[T](new Rail[Rail[T]](all.size, (sender:Long) => Rail.section[T](all(sender), start, count))), call);
        store[T](received, dst, dstOffset);
    }

    /** Combines the members' `src`, element by element and in the order of roles, into the root's `dst`. */
    public def reduce[T](root:Place, src:Rail[T], srcOffset:Long, dst:Rail[T], dstOffset:Long, count:Long,
            op:Int):void {
        reduce[T](src, srcOffset, dst, dstOffset, count, op, roleOf(here) == rootRole(root),
            describe(REDUCE, rootRole(root), count, op));
    }

    private def reduce[T](src:Rail[T], srcOffset:Long, dst:Rail[T], dstOffset:Long, count:Long, op:Int,
            wanted:Boolean, call:Long):void {
        val sent = Rail.section[T](src, srcOffset, count);
        // MPI's own reductions combine in any order, which would change a floating-point result.
        if (count * size() <= MOST_GATHERED && usesMpi[T](sent)) {
            val joined = Intrinsics.railNew[T](count * size());
            if (Cluster.allGather[T](call, sent, joined)) {
                val parts = new Rail[Rail[T]](size(), (role:Long) => Rail.section[T](joined, role * count, count));
                val folded = fold[T](parts, op);
                if (wanted) store[T](folded, dst, dstOffset);
                return;
            }
        }
        val result = meet[Rail[T], Rail[T], Rail[T]](sent,
            (all:Rail[Rail[T]]) => fold[T](all, op), (folded:Rail[T]) => wanted ? folded : null, call);
        if (wanted) store[T](result, dst, dstOffset);
    }

    /** Combines the members' `src`, element by element and in the order of roles, into every member's `dst`. */
    public def allreduce[T](src:Rail[T], srcOffset:Long, dst:Rail[T], dstOffset:Long, count:Long, op:Int):void {
        reduce[T](src, srcOffset, dst, dstOffset, count, op, true, describe(ALLREDUCE, 0, count, op));
    }

    /** Combines the members' values. Only the root may rely on the result. */
    public def reduce[T](root:Place, value:T, op:Int):T = allreduce[T](value, op);

    /** Combines the members' values, in the order of roles. */
    public def allreduce[T](value:T, op:Int):T {
        val result = new Rail[T](1, value);
        allreduce[T](result, 0, result, 0, 1, op);
        return result(0);
    }

    /** The index that came with the greatest value; of equal ones, that of the least role. */
    public def indexOfMax(value:Double, index:Int):Int =
        meet[Pair[Double, Int], Int, Int](Pair[Double, Int](value, index),
            (all:Rail[Pair[Double, Int]]) => greatest(all), (best:Int) => best, INDEX_OF);

    /** The index that came with the least value; of equal ones, that of the least role. */
    public def indexOfMin(value:Double, index:Int):Int = indexOfMax(-value, index);

    /** Forms a new team of the members that give the same colour, in the order of their new roles. */
    public def split(color:Int, newRole:Long):Team =
        meet[Triple[Int, Long, Place], HashMap[Int, Box[Team]], Team](Triple[Int, Long, Place](color, newRole, here),
            (all:Rail[Triple[Int, Long, Place]]) => byColor(all),
            (teams:HashMap[Int, Box[Team]]) => teams.get(color).value, SPLIT);

    /** Does nothing: a team holds only memory. */
    public def delete():void {}
    /** `Team(id)`. */
    public def toString():String = "Team(" + number + ")";
    /** Whether `that` is the same team. */
    public def equals(that:Any):Boolean = that instanceof Team && number == (that as Team).number;
    /** The team's number. */
    public def hashCode():Int = number;

    /** Every operation that MPI does not do is one of these. At the hub, `combine` runs once, and `share` picks each member's result. */
    @Model("meeting")
    private def meet[C, R, S](contribution:C, combine:(Rail[C])=>R, share:(R)=>S, call:Long):S {
        val role = roleOf(here);
        val ref = hub;
        val caller = here.id;
        return at (ref.isNull() ? Place(0) : ref.home)
            share((ref.isNull() ? TeamHub.WORLD : ref()).meet[C, R](role, contribution, combine, caller, call));
    }

    private def exchange[T](sent:Rail[T], share:(Rail[Rail[T]])=>Rail[T], call:Long):Rail[T] =
        meet[Rail[T], Rail[Rail[T]], Rail[T]](sent, (all:Rail[Rail[T]]) => all, share, call);

    /** A number that the members must agree on: the operation in its low byte, and a hash of the rest above. */
    private static def describe(operation:Long, root:Long, count:Long, op:Int):Long =
        operation | (count << 32 ^ (op as Long) << 24 ^ root << 8) & -256;

    private def usesMpi[T](rail:Rail[T]):Boolean = Cluster.takes[T](rail) && hub.isNull();

    /** IBM's X10 over MPI takes the number of a root for a role. Naming one that is no member shows that a program does. */
    private def rootRole(root:Place):Long {
        if (namesRoles == null || root.id >= size()) return roleOf(root);
        if (members.indexOf(root) < 0) namesRoles.set(true);
        return namesRoles.get() ? root.id : roleOf(root);
    }

    private def roleOf(place:Place):Long {
        val role = members.indexOf(place);
        if (role < 0) throw new IllegalArgumentException(place + " is not a member of " + this);
        return role;
    }

    private static def store[T](values:Rail[T], dst:Rail[T], offset:Long):void {
        Rail.copy[T](values, 0, dst, offset, values.size);
    }

    private static def total(counts:Rail[Int], roles:Long):Long {
        var sum:Long = 0;
        for (role in 0..(roles - 1)) sum += counts(role);
        return sum;
    }

    private static def allBits(flags:Rail[Int]):Int = RailUtils.reduce[Int, Int](flags, (a:Int, b:Int) => a & b, -1n);

    private static def join[T](parts:Rail[Rail[T]]):Rail[T] {
        val joined = new GrowableRail[T]();
        for (part in parts) joined.addAll(part);
        return joined.toRail();
    }

    private static def greatest(all:Rail[Pair[Double, Int]]):Int {
        var best:Pair[Double, Int] = all(0);
        for (candidate in all) {
            if (candidate.first > best.first) best = candidate;
        }
        return best.second;
    }

    private static def byColor(all:Rail[Triple[Int, Long, Place]]):HashMap[Int, Box[Team]] {
        RailUtils.sort[Triple[Int, Long, Place]](all,
            (a:Triple[Int, Long, Place], b:Triple[Int, Long, Place]) => a.second.compareTo(b.second));
        val teams = new HashMap[Int, Box[Team]]();
        for (member in all) {
            if (teams.containsKey(member.first)) continue;
            val places = new GrowableRail[Place]();
            for (other in all) {
                if (other.first == member.first) places.add(other.third);
            }
            teams.put(member.first, new Box[Team](Team(new SparsePlaceGroup(places.toRail()), new AtomicBoolean(false))));
        }
        return teams;
    }

    private static def fold[T](all:Rail[Rail[T]], op:Int):Rail[T] {
        val result = new Rail[T](all(0));
        for (role in 1..(all.size - 1)) {
            for (i in 0..(result.size - 1)) result(i) = apply[T](result(i), all(role)(i), op);
        }
        return result;
    }

    private static def apply[T](a:T, b:T, op:Int):T {
        if (a instanceof Arithmetic[T]) {
            if (op == ADD) return (a as Arithmetic[T]) + b;
            if (op == MUL) return (a as Arithmetic[T]) * b;
        }
        if (a instanceof Ordered[T]) {
            if (op == MAX) return (a as Ordered[T]) < b ? b : a;
            if (op == MIN) return (a as Ordered[T]) > b ? b : a;
        }
        if (a instanceof Bitwise[T]) {
            if (op == AND) return (a as Bitwise[T]) & b;
            if (op == OR) return (a as Bitwise[T]) | b;
            if (op == XOR) return (a as Bitwise[T]) ^ b;
        }
        if (a instanceof Boolean) {
            if (op == AND) return (a as Boolean) ? b : a;
            if (op == OR) return (a as Boolean) ? a : b;
            if (op == XOR) return ((a != b) as Any) as T;
        }
        throw new UnsupportedOperationException("reduction " + op + " is not defined on " + Intrinsics.typeNameOf[T]());
    }
}
