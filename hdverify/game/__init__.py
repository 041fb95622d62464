"""The rules of the game, exactly: voters, positions, votes, best response and regret."""
