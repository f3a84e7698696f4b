create type ticket_state as enum ('closed');
create table tickets (title text, state ticket_state not null);
