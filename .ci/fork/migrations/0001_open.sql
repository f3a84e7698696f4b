alter type ticket_state add value 'open';
