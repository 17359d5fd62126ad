"""What matrix inequalities need beyond their block in the engine: witnesses and faces."""
