CREATE TABLE "orders" (
	"id" text PRIMARY KEY NOT NULL,
	"customer" text NOT NULL,
	"total_cents" integer NOT NULL,
	"refunded_cents" integer DEFAULT 0 NOT NULL,
	CONSTRAINT "orders_refund_fits" CHECK ("orders"."refunded_cents" between 0 and "orders"."total_cents")
);
