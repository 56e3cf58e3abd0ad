/**
 * General utilities, such as lazy values, weak maps and error collection. They depend on no other
 * package of the weaver.
 */
@NullMarked
package io.protoweave.internal.support;

import org.jspecify.annotations.NullMarked;
