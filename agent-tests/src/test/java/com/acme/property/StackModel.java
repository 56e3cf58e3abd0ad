package com.acme.property;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** The order of a stack as the guide gives it, written as plainly as possible. */
final class StackModel {
  /** For each type or object, its run-time layers, newest first. */
  final Map<Object, Deque<Hierarchy.Code>> layers = new IdentityHashMap<>();

  Deque<Hierarchy.Code> layersOf(Object holder) {
    return layers.computeIfAbsent(holder, any -> new ArrayDeque<>());
  }

  String call(Object object, Hierarchy.Type type, String method) {
    return patches(object, method) + stack(type, method);
  }

  String stack(Hierarchy.Type type, String method) {
    if (type == null) {
      return "";
    }
    List<Hierarchy.Code> loadTime = new ArrayList<>();
    Set<Hierarchy.Marker> carried = carried(type.parent());
    type.markers().forEach(marker -> addMarker(marker, carried, loadTime));
    loadTime.addAll(type.mixins());
    loadTime.add(type.code());
    Collections.reverse(loadTime);

    StringBuilder stack = new StringBuilder(patches(type, method));
    loadTime.forEach(code -> stack.append(advice(code, method)));
    loadTime.forEach(code -> stack.append(body(code, method)));
    return stack + stack(type.parent(), method);
  }

  private String patches(Object holder, String method) {
    return layersOf(holder).stream()
        .map(code -> advice(code, method) + body(code, method))
        .collect(Collectors.joining());
  }

  private static String advice(Hierarchy.Code code, String method) {
    return code.advised().contains(method) ? "@" + code.name() + " " : "";
  }

  private static String body(Hierarchy.Code code, String method) {
    return code.methods().contains(method) ? code.name() + " " : "";
  }

  private static Set<Hierarchy.Marker> carried(Hierarchy.Type type) {
    Set<Hierarchy.Marker> carried = new HashSet<>();
    for (Hierarchy.Type at = type; at != null; at = at.parent()) {
      at.markers().forEach(marker -> addMarker(marker, carried, new ArrayList<>()));
    }
    return carried;
  }

  private static void addMarker(
      Hierarchy.Marker marker, Set<Hierarchy.Marker> carried, List<Hierarchy.Code> bottomFirst) {
    if (marker != null && carried.add(marker)) {
      addMarker(marker.parent(), carried, bottomFirst);
      bottomFirst.add(marker.code());
    }
  }
}
