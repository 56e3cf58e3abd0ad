/**
 * The api's operations on objects: creating, extending, introspecting and asynchronous calls. They
 * are built on layers, attributes and delegation.
 */
@NullMarked
package io.protoweave.internal.objects.operations;

import org.jspecify.annotations.NullMarked;
