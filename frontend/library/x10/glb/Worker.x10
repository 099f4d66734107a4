package x10.glb;

import x10.util.ArrayList;
import x10.util.Random;
import x10.util.Team;
import x10.xrx.Runtime;

/**
 * Runs the tasks of one place. One activity owns the queue and all else but the mailbox, where other places leave
 * messages; so a queue is safe with any number of threads.
 *
 * A place without work asks a few random victims in turn, each of which answers at once. Then it asks its lifelines,
 * which remember the request until they have work to give, and goes quiet.
 *
 * The end is detected as Dijkstra and Scholten do. Every bag is acknowledged. A place holds back the acknowledgement
 * of the bag that engaged it until it is idle and all its own bags are acknowledged, so the root is the last to settle.
 */
final class Worker[Queue, R]{Queue <: TaskQueue[Queue, R]} {
    private static val NOBODY:Long = -1;

    private static val RANDOM_REQUEST:Int = 0n;
    private static val LIFELINE_REQUEST:Int = 1n;
    /** With a bag, or with null for a refusal. */
    private static val RANDOM_ANSWER:Int = 2n;
    private static val LIFELINE_ANSWER:Int = 3n;
    private static val ACKNOWLEDGEMENT:Int = 4n;
    private static val STOP:Int = 5n;

    private static final class Message(kind:Int, sender:Long, bag:TaskBag) {}

    val queue:Queue;
    val logger:Logger = new Logger(false);
    var result:GLBResult[R] = null;
    var values:Rail[R] = null;

    private val parameters:GLBParameters;
    private val random:Random = new Random(here.id);
    private val victims:Rail[Long];
    private val lifelines:ArrayList[Long];

    /** Guarded by `atomic`. */
    private val mailbox:ArrayList[Message] = new ArrayList[Message]();
    /** Taken from the mailbox, and not yet handled. */
    private val unread:ArrayList[Message] = new ArrayList[Message]();
    /** The lifelines that have no request of this place's. */
    private val unasked:ArrayList[Long] = new ArrayList[Long]();
    private val lifelineThieves:ArrayList[Long] = new ArrayList[Long]();

    private var hasWork:Boolean = false;
    private var isStopped:Boolean = false;
    private var awaitsAnswer:Boolean = false;
    private var attemptsLeft:Long = 0;
    /** Who is owed the acknowledgement that is held back. The root owes it to itself. */
    private var parent:Long = NOBODY;
    private var unacknowledged:Long = 0;

    def this(queue:Queue, parameters:GLBParameters) {
        this.queue = queue;
        this.parameters = parameters;
        victims = chooseVictims(parameters.m, new Random(here.id));
        lifelines = cubeNeighbours(parameters.l, parameters.z);
    }

    /** Returns when no place has work. If the queue throws, all places stop. */
    def run(workers:PlaceLocalHandle[Worker[Queue, R]], root:Long, startsWithWork:Boolean):void {
        // Each place starts as if the root had sent it a bag.
        parent = root;
        unacknowledged = here.id == root ? Place.numPlaces() - 1 : 0;
        hasWork = startsWithWork;
        isStopped = false;
        awaitsAnswer = false;
        attemptsLeft = parameters.w;
        unasked.addAll(lifelines);
        val context = new Context[Queue, R](workers);
        try {
            while (!isStopped) {
                if (hasWork) work(workers, context);
                else seekWork(workers);
            }
        } finally {
            if (!isStopped) stopAll(workers);
        }
    }

    /** Drops what is left of the run's messages, and takes part in the reduction. */
    def combine():void {
        atomic mailbox.clear();
        unread.clear();
        unasked.clear();
        lifelineThieves.clear();
        logger.nodesCount = queue.count();
        result = queue.getResult();
        values = result.getResult();
        Team.WORLD.allreduce(values, 0, values, 0, values.size, result.getReduceOperator());
    }

    private def work(workers:PlaceLocalHandle[Worker[Queue, R]], context:Context[Queue, R]):void {
        logger.startLive();
        while (hasWork && !isStopped) {
            hasWork = queue.process(parameters.n, context);
            share(workers);
            handleUnread(workers);
        }
        logger.stopLive();
        attemptsLeft = parameters.w;
    }

    /** Answers the requests. Other messages wait, since `process` may be under way and must see no `merge`. */
    def share(workers:PlaceLocalHandle[Worker[Queue, R]]):void {
        if (Place.numPlaces() == 1) return;
        Runtime.probe();
        atomic takeMail();
        answerRequests(workers);
        while (hasWork && !lifelineThieves.isEmpty()) {
            val bag = splitOff();
            if (bag == null) break;
            logger.lifelineStealsSuffered++;
            send(workers, lifelineThieves.removeLast(), LIFELINE_ANSWER, bag);
        }
    }

    private def seekWork(workers:PlaceLocalHandle[Worker[Queue, R]]):void {
        if (parent != NOBODY && unacknowledged == 0) {
            if (parent == here.id) {
                stopAll(workers);
                return;
            }
            send(workers, parent, ACKNOWLEDGEMENT, null);
            parent = NOBODY;
        }
        if (!awaitsAnswer) ask(workers);
        when (!mailbox.isEmpty()) takeMail();
        answerRequests(workers);
        handleUnread(workers);
    }

    private def ask(workers:PlaceLocalHandle[Worker[Queue, R]]):void {
        if (attemptsLeft > 0 && victims.size > 0) {
            attemptsLeft--;
            awaitsAnswer = true;
            logger.stealsAttempted++;
            send(workers, victims(random.nextLong(victims.size)), RANDOM_REQUEST, null);
            return;
        }
        logger.lifelineStealsAttempted += unasked.size();
        while (!unasked.isEmpty()) send(workers, unasked.removeLast(), LIFELINE_REQUEST, null);
    }

    private def takeMail():void {
        while (!mailbox.isEmpty()) unread.add(mailbox.removeLast());
    }

    private def answerRequests(workers:PlaceLocalHandle[Worker[Queue, R]]):void {
        for (var i:Long = unread.size() - 1; i >= 0; i--) {
            if (unread(i).kind == LIFELINE_REQUEST) {
                logger.lifelineStealsReceived++;
                lifelineThieves.add(unread.removeAt(i).sender);
            } else if (unread(i).kind == RANDOM_REQUEST) {
                val bag = hasWork ? splitOff() : null;
                logger.stealsReceived++;
                if (bag != null) logger.stealsSuffered++;
                send(workers, unread.removeAt(i).sender, RANDOM_ANSWER, bag);
            }
        }
    }

    private def handleUnread(workers:PlaceLocalHandle[Worker[Queue, R]]):void {
        while (!unread.isEmpty()) {
            val message = unread.removeLast();
            if (message.kind == STOP) isStopped = true;
            if (message.kind == ACKNOWLEDGEMENT) unacknowledged--;
            if (message.kind == RANDOM_ANSWER) awaitsAnswer = false;
            if (message.bag != null) accept(workers, message);
        }
    }

    private def accept(workers:PlaceLocalHandle[Worker[Queue, R]], message:Message):void {
        if (message.kind == LIFELINE_ANSWER) {
            unasked.add(message.sender);
            logger.lifelineStealsPerpetrated++;
            logger.lifelineNodesReceived += message.bag.size();
        } else {
            logger.stealsPerpetrated++;
            logger.nodesReceived += message.bag.size();
        }
        queue.merge(message.bag);
        hasWork = true;
        if (parent == NOBODY) parent = message.sender;
        else send(workers, message.sender, ACKNOWLEDGEMENT, null);
    }

    /** A bag that the caller must send, or null. */
    private def splitOff():TaskBag {
        val bag = queue.split();
        if (bag != null) {
            unacknowledged++;
            logger.nodesGiven += bag.size();
        }
        return bag;
    }

    private def stopAll(workers:PlaceLocalHandle[Worker[Queue, R]]):void {
        isStopped = true;
        for (place in Place.places()) {
            if (place != here) send(workers, place.id, STOP, null);
        }
    }

    private def send(workers:PlaceLocalHandle[Worker[Queue, R]], receiver:Long, kind:Int, bag:TaskBag):void {
        val message = new Message(kind, here.id, bag);
        at (Place(receiver)) async atomic workers().mailbox.add(message);
    }

    /** Every other place, or `most` of them at random if there are more. */
    private static def chooseVictims(most:Long, random:Random):Rail[Long] {
        val others = Place.numPlaces() - 1;
        val count = Math.max(Math.min(most, others), 0);
        return new Rail[Long](count, (i:Long) =>
            (here.id + 1 + (count == others ? i : random.nextLong(others))) % Place.numPlaces());
    }

    /** Read a place's number as digits in base `side`: its neighbours are one step round each digit's ring. */
    private static def cubeNeighbours(side:Long, dimensions:Long):ArrayList[Long] {
        val neighbours = new ArrayList[Long]();
        var weight:Long = 1;
        for (var dimension:Long = 0; dimension < dimensions && side > 1 && weight < Place.numPlaces(); dimension++) {
            val digit = here.id / weight % side;
            // A cube that is not full has holes, which the step passes over.
            val stepDown = digit > 0 ? digit - 1 : Math.min(side - 1, (Place.numPlaces() - 1 - here.id) / weight);
            if (stepDown != digit) neighbours.add(here.id + (stepDown - digit) * weight);
            weight *= side;
        }
        return neighbours;
    }
}
