package x10.util.resilient.store;

import x10.util.HashMap;
import x10.util.resilient.PlaceManager.ChangeDescription;
import x10.util.resilient.localstore.Cloneable;
import x10.util.resilient.localstore.ResilientNativeMap;
import x10.util.resilient.localstore.ResilientStore;

/** The store that `Store.make` gives: one map of a `ResilientStore`. */
public class NativeStore[V]{V haszero, V <: Cloneable} extends Store[V] {
    private val places:PlaceGroup;
    private val map:ResilientNativeMap;

    def this(name:String, places:PlaceGroup) {
        this.places = places;
        map = ResilientStore.make(places).makeMap(name);
    }

    public def get(key:String):V {
        val value = map.get(key);
        return value == null ? Zero.get[V]() : value as V;
    }

    public def set(key:String, value:V):void { map.set(key, value); }

    public def setAll(pairs:HashMap[String, V]):void {
        val transaction = map.startLocalTransaction();
        for (pair in pairs.entries()) transaction.put(pair.getKey(), pair.getValue());
        transaction.commit();
    }

    public def set2(key:String, value:V, place:Place, key2:String, value2:V):void {
        set(key, value);
        setRemote(place, key2, value2);
    }

    public def updateForChangedPlaces(changes:ChangeDescription):void {}
    public def getActivePlaces():PlaceGroup = places;
}
